import fc from 'fast-check';
import {
  Aal,
  Decision,
  DecisionQuery,
  DelegationChain,
  FeatureContext,
  FeatureKey,
  ResourceRef,
  SessionInfo,
  SessionMeta,
  SessionRef,
  StepUpChallenge,
  StepUpPurpose,
  StepUpResult,
  SubjectRef,
} from 'iam-contracts';
import {
  AgentDescriptor,
  AgentStatus,
  DelegationGrant,
  DelegationGrantStatus,
} from 'iam-contracts/delegation';
import { DirectoryOutcome, DirectoryUser } from 'iam-contracts/directory';

const name = fc
  .string({ unit: 'grapheme', minLength: 1, maxLength: 12 })
  .filter((text) => !/\p{Cc}/u.test(text));
const word = name.filter((text) => !/[\s:]/.test(text));
const maybe = <T>(value: fc.Arbitrary<T>) => fc.oneof(value, fc.constantFrom(null, undefined));
/** For an option that may be `null` and not `undefined`. */
const orNull = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 2 });
const aal = fc.constantFrom(...Object.values(Aal));
const hash = fc.stringMatching(/^[\da-f]{8,64}$/);
const timeout = fc.integer({ min: 1, max: 34_560_000 });
const texts = fc.array(fc.string(), { maxLength: 3 });
const subject = fc.tuple(word, name).map(([type, id]) => new SubjectRef(type, id));
const resource = fc.tuple(word, name).map(([type, id]) => new ResourceRef(type, id));
const date = fc.date({
  min: new Date('0000-01-01T00:00Z'),
  max: new Date('9999-12-31T23:59Z'),
  noInvalidDate: true,
});
const meta = fc
  .record({
    aal: maybe(aal),
    organizationId: orNull(name),
    deviceFingerprintHash: maybe(hash),
    ipHash: maybe(hash),
    userAgentHash: maybe(hash),
    idleTimeout: orNull(timeout),
    absoluteTimeout: orNull(timeout),
    authenticatedAt: orNull(date),
  })
  .map((options) => new SessionMeta(options));
const json = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })) as fc.Arbitrary<any>;
const details = fc.record({
  decisionId: maybe(name),
  policyVersion: maybe(fc.nat()),
  matched: maybe(fc.array(fc.record({ type: fc.string(), key: fc.string() }), { maxLength: 3 })),
  failedConditions: maybe(texts),
  explanation: maybe(texts),
});

export const arbitraryQuery = fc
  .record({
    subject,
    permission: name,
    organizationId: orNull(name),
    applicationKey: orNull(name),
    resource: orNull(fc.oneof(resource, resource.map(String), word)),
    relation: maybe(name),
    context: orNull(json),
    properties: orNull(fc.record({ subject: orNull(json), action: orNull(json), resource: orNull(json) })),
    currentAal: maybe(aal),
    explain: maybe(fc.boolean()),
    minPolicyVersion: orNull(fc.nat()),
  })
  .map((options) => new DecisionQuery(options));

export const arbitraryDecision = fc.oneof(
  details.map((options) => Decision.allow(options)),
  details.map((options) => Decision.deny(options)),
  details.map((options) => Decision.deny({ ...options, delegationEnded: true })),
  details.map((options) => Decision.unavailable(options)),
  fc.tuple(details, aal).map(([options, requiredAal]) => Decision.stepUp({ ...options, requiredAal })),
);

interface Row {
  name: string;
  Value: any;
  /** What the constructor takes; absent where only factories make the value. */
  args?: () => any[];
  arbitrary: fc.Arbitrary<any>;
}

const user = () => new SubjectRef('user', '42');

/** Every value class of the package. */
export const VALUES: Row[] = [
  { name: 'SubjectRef', Value: SubjectRef, args: () => ['user', '42'], arbitrary: subject },
  { name: 'ResourceRef', Value: ResourceRef, args: () => ['order', '7'], arbitrary: resource },
  {
    name: 'SessionRef',
    Value: SessionRef,
    args: () => ['sid'],
    arbitrary: name.map((id) => new SessionRef(id)),
  },
  {
    name: 'SessionMeta',
    Value: SessionMeta,
    args: () => [{}],
    arbitrary: meta,
  },
  {
    name: 'SessionInfo',
    Value: SessionInfo,
    args: () => [
      {
        handle: 'h',
        subject: user(),
        meta: new SessionMeta(),
        startedAt: new Date(0),
        lastActiveAt: new Date(1),
      },
    ],
    arbitrary: fc
      .record({
        handle: name,
        subject,
        meta,
        startedAt: date,
        lastActiveAt: date,
        raisedAt: maybe(fc.record({ aal2: maybe(date), aal3: maybe(date) })),
      })
      .map((options) => new SessionInfo(options)),
  },
  {
    name: 'FeatureContext',
    Value: FeatureContext,
    args: () => [{ feature: 'pim', subject: user() }],
    arbitrary: fc
      .record({
        feature: fc.constantFrom(...Object.values(FeatureKey)),
        organizationId: orNull(name),
        applicationKey: orNull(name),
        roleKey: orNull(name),
        subject: orNull(subject),
        currentAal: maybe(aal),
      })
      .map((options) => new FeatureContext(options)),
  },
  {
    name: 'StepUpPurpose',
    Value: StepUpPurpose,
    args: () => [{ action: 'refund' }],
    arbitrary: fc
      .record({ action: name, requiredAal: maybe(aal) })
      .map((options) => new StepUpPurpose(options)),
  },
  {
    name: 'StepUpChallenge',
    Value: StepUpChallenge,
    args: () => [{ id: 'ch_1', method: 'totp', expiresAt: new Date(0) }],
    arbitrary: fc
      .record({
        id: name,
        method: name,
        expiresAt: date,
        options: maybe(json),
      })
      .map((options) => new StepUpChallenge(options)),
  },
  {
    name: 'StepUpResult',
    Value: StepUpResult,
    args: () => [{ success: true, aal: 'aal2' }],
    arbitrary: fc
      .oneof(
        fc.record({ success: fc.boolean(), aal }),
        fc.record({
          success: fc.constant(false),
          aal,
          reason: fc.constantFrom('expired', 'locked'),
          retryAfter: fc.option(fc.nat()),
        }),
      )
      .map((options) => new StepUpResult(options)),
  },
  {
    name: 'DecisionQuery',
    Value: DecisionQuery,
    args: () => [{ subject: user(), permission: 'shop:orders.view', context: { tags: ['eu'] } }],
    arbitrary: arbitraryQuery,
  },
  { name: 'Decision', Value: Decision, arbitrary: arbitraryDecision },
  {
    name: 'DelegationChain',
    Value: DelegationChain,
    args: () => [{ actors: [user()] }],
    arbitrary: fc
      .record({
        actors: fc.uniqueArray(subject, { minLength: 1, maxLength: 16, selector: String }),
        grantId: orNull(name),
      })
      .map((options) => new DelegationChain(options)),
  },
  {
    name: 'AgentDescriptor',
    Value: AgentDescriptor,
    args: () => [{ subject: new SubjectRef('agent', 'mailer'), status: 'active', maxScopes: ['docs:read'] }],
    arbitrary: fc
      .record({
        subject,
        status: fc.constantFrom(...Object.values(AgentStatus)),
        maxScopes: fc.array(name),
        ownScopes: maybe(fc.array(name)),
        owner: maybe(subject),
      })
      .map((options) => new AgentDescriptor(options)),
  },
  {
    name: 'DelegationGrant',
    Value: DelegationGrant,
    args: () => [
      {
        id: 'dgr_1',
        organizationId: null,
        user: user(),
        agent: new SubjectRef('agent', 'mailer'),
        scopes: ['docs:read'],
        purpose: 'Mail',
        status: 'active',
        createdAt: new Date(0),
        expiresAt: new Date(1),
      },
    ],
    arbitrary: fc
      .record({
        id: name,
        user: subject.filter(({ type }) => type !== 'agent'),
        agent: name.map((id) => new SubjectRef('agent', id)),
        scopes: fc.array(name),
        purpose: fc.string(),
        status: fc.constantFrom(...Object.values(DelegationGrantStatus)),
        period: fc.uniqueArray(date, { minLength: 2, maxLength: 2, selector: Number }),
        organizationId: orNull(name),
        revokedAt: orNull(date),
        revokedBy: maybe(subject),
      })
      .map(({ period, ...options }) => {
        const [createdAt, expiresAt] = period.sort((a, b) => +a - +b) as [Date, Date];
        return new DelegationGrant({ ...options, createdAt, expiresAt });
      }),
  },
  {
    name: 'DirectoryUser',
    Value: DirectoryUser,
    args: () => [{ username: 'ada', groups: ['staff'] }],
    arbitrary: fc
      .record({
        username: name,
        email: maybe(name),
        emailVerified: maybe(fc.boolean()),
        displayName: maybe(fc.string()),
        groups: orNull(texts),
        directoryId: maybe(name),
        possibleEmails: maybe(texts),
      })
      .map((options) => new DirectoryUser(options)),
  },
  {
    name: 'DirectoryOutcome',
    Value: DirectoryOutcome,
    arbitrary: fc.oneof(
      fc
        .tuple(fc.constantFrom('provisioned', 'linked'), name, fc.array(name))
        .map(([status, id, roles]) => DirectoryOutcome[status](id, roles)),
      fc.constantFrom(
        DirectoryOutcome.pending('jit_requires_email'),
        DirectoryOutcome.conflict(),
        DirectoryOutcome.denied(),
        DirectoryOutcome.unavailable(),
      ),
    ),
  },
];
