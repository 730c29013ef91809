// Takes every entry through its paces. It uses nothing but the language, so every runtime gets the same file.
import { Decision, DecisionQuery, SubjectRef } from 'iam-contracts';
import { fromEvaluationRequest, toEvaluationRequest } from 'iam-contracts/authzen';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { formatReport, runChecks } from 'iam-contracts/conformance';
import { parseDirectoryConfig, rolesForGroups } from 'iam-contracts/directory';
import { generateManifest } from 'iam-contracts/manifest';
import { DOUBLES_CHECKS } from './doubles.js';

const utf16be = (text) =>
  Uint8Array.from(
    [...`\uFEFF${text}`].flatMap((letter) => [letter.charCodeAt(0) >> 8, letter.charCodeAt(0) & 255]),
  );

function messageOf(run) {
  try {
    return run();
  } catch (error) {
    return error.message;
  }
}

/** Gives one line, which starts with PASS when all is well. */
export async function smoke() {
  const query = new DecisionQuery({
    subject: new SubjectRef('user', 42n),
    permission: 'shop:view',
    context: { tags: ['eu'] },
  });
  const facts = {
    root: Decision.fromResponse({ data: { allowed: true, requires_step_up: true } }).outcome === 'step_up',
    authzen: fromEvaluationRequest(toEvaluationRequest(query)).equals(query),
    cascade: /line 1, column 2.*Windows-1252/.test(
      messageOf(() => parseGovernanceConfig(Uint8Array.of(0x22, 0xe9, 0x22))),
    ),
    directory:
      rolesForGroups(parseDirectoryConfig('{"group_map":{"büro":"a:b"}}'), ['CN=B\\C3\\9Cro']).join() ===
      'a:b',
    manifest:
      generateManifest(utf16be('{"permissions":["refund<500","refund>500","订单"]}')).permissionKeys[0]
        .key === 'refund_500_1ebtixb9',
  };
  const wrong = Object.keys(facts).filter((entry) => !facts[entry]);
  const report = await runChecks(DOUBLES_CHECKS);
  const passed = wrong.length === 0 && report.passed === DOUBLES_CHECKS.length;
  return `${passed ? 'PASS' : 'FAIL'} ${wrong.join(' ')}${formatReport(report)}`;
}
