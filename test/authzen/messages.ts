import { DecisionQuery, ResourceRef, SubjectRef } from 'iam-contracts';

export const sent = (message: unknown) => JSON.parse(JSON.stringify(message));
export const [ada, order] = [new SubjectRef('user', 7), new ResourceRef('order', 1)];
export const query = (options: object = {}) =>
  new DecisionQuery({ subject: ada, permission: 'view', ...options });
export const PLAIN = {
  subject: { type: 'user', id: '7' },
  action: { name: 'view' },
  resource: { type: 'order', id: '1' },
};
export const ours = (part: keyof typeof PLAIN, iam: unknown) => ({
  ...PLAIN,
  [part]: { ...PLAIN[part], properties: { iam } },
});

export const OBLIGATIONS = [{ id: '1', type: 'custom' }];
