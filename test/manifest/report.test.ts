import { formatFindings, generateManifest } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';

const role = (name: string, permissions: string[], team_id?: number) => ({ name, permissions, team_id });
const reportOf = (inventory: unknown) => formatFindings(generateManifest(inventory).findings);
const sectionsOf = (report: string) =>
  Object.fromEntries(
    report
      .split('\n## ')
      .slice(1)
      .map((section) => [section.split('`')[1], section.split('\n').filter((line) => line.startsWith('- '))]),
  );

test('the report groups findings by kind, and users’ text cannot leave its code span', () => {
  const permissions = ['`x`\n# <img src=x> [a](b) \u202e', 'refund<500', ' '];
  expect(formatFindings(generateManifest({ permissions, direct_user_permissions: [1] }).findings))
    .toMatchInlineSnapshot(`
    "# Manifest review

    Names to review, the weightiest kind first:

    - \`direct_permissions\`: see below
    - \`missed_risk\`: 1
    - \`blank_name\`: 1
    - \`unused_permission\`: 3

    Unless you gave a \`riskOf\` of your own, risk comes from English verbs only. Read the other permissions for what is destructive.

    ## \`direct_permissions\`

    Users hold these permissions directly. A manifest cannot say so: grant them anew, or put them in a role.

    ## \`missed_risk\`

    The name has a high-impact verb, but its risk is low. To raise all of these, generate again with the option riskOf: suggestRisk.

    - \`refund<500\` → \`refund_500\`

    ## \`blank_name\`

    A permission or role has a blank name. An empty one was left out.

    - \`" "\`

    ## \`unused_permission\`

    No role holds this permission.

    - \`\\u{60}x\\u{60}\\u{a}# \\u{3c}img src=x> [a]\\u{28}b) \\u{202e}\` → \`x_img_src_x_a_b\`
    - \`refund<500\` → \`refund_500\`
    - \`" "\` → \`perm\`
    "
  `);
});

test('letters that a key cannot hold are a finding, even for a lone name', () => {
  const roles = [role('管理员', ['删除订单', 'cre\u0301er', 'level ٣', 'ship → store'])];
  expect(sectionsOf(reportOf(roles))).toEqual({
    letters_lost: ['- `删除订单`, `管理员` → `perm`', '- `cre\u0301er` → `cre_er`', '- `level ٣` → `level`'],
  });
});

test('a report with no finding still says that risk comes from English verbs only', () => {
  expect(reportOf([role('admin', ['eliminar pedidos'])])).toMatch(/No findings\.\n\n.*English verbs only/);
});

test('at 300 permissions, the counts come first and no name stands twice in a section', () => {
  const verbs =
    'view view_any create update restore replicate delete delete_any force_delete force_delete_any';
  const permissions = Array.from({ length: 30 }, (_, index) =>
    verbs.split(' ').map((verb) => `${verb}_model${index}`),
  ).flat();
  const roles = [1, 2, 3].map((team) =>
    role('admin', [...permissions.slice(0, 100 * team - 10), 'gone'], team),
  );
  const report = reportOf({ permissions, roles });
  expect(report.split('\n').slice(4, 10)).toEqual([
    '- `several_teams`: 1',
    '- `role_collision`: 1',
    '- `full_key_mismatch`: 1',
    '- `missed_risk`: 120',
    '- `dropped_reference`: 1',
    '- `unused_permission`: 10',
  ]);
  const sections = sectionsOf(report);
  for (const lines of Object.values<string[]>(sections)) {
    const spans = lines.join().match(/`[^`]+`/g)!;
    expect(spans).toEqual([...new Set(spans)]);
  }
  expect(sections.missed_risk).toHaveLength(120);
  expect(sections.several_teams[0]).toMatch(/^- `admin` → (`admin_\w{8}`(, )?){3} \(teams: `1`, `2`, `3`\)$/);
});

test('names that became one share a line, and a role of no team is named so', () => {
  const roles = [
    role('r', ['Pay Out', 'pay_out', 'See All', 'see all'], 1),
    role('r', ['Pay Out', 'See All']),
  ];
  expect(sectionsOf(reportOf(roles))).toEqual({
    several_teams: ['- `r` (teams: `1`, none)'],
    permissions_merged: ['- `Pay Out`, `pay_out`', '- `See All`, `see all` → `see_all`'],
  });
});

test('findings in any order, and of any kind, are put in order', () => {
  const one = (code: string, names: string[], keys: string[] = []) => ({ code, message: 'M', names, keys });
  const report = formatFindings([
    one('mine', [], ['k']),
    one('empty_role', ['a']),
    one('several_guards', ['web', 'api']),
  ]);
  expect(Object.entries(sectionsOf(report))).toEqual([
    ['several_guards', ['- `web`', '- `api`']],
    ['empty_role', ['- `a`']],
    ['mine', ['- `k`']],
  ]);
});
