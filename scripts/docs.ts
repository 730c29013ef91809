/** Builds the manual and the API reference as a site. It fails on a broken link or an undocumented export. */
import { basename, dirname } from 'node:path';
import { Application, DeclarationReflection, ReflectionKind, type ProjectReflection } from 'typedoc';
import { entriesOf } from './entries.js';

const app = await Application.bootstrap();
const project = await app.convert();
if (project !== undefined) {
  for (const name of undocumented(project)) app.logger.error(`${name} has no doc comment`);
  app.validate(project);
  nameForReaders(project);
  await app.generateOutputs(project);
}
// TypeDoc reports a link to a missing file, heading or export as a warning.
if (project === undefined || app.logger.hasErrors() || app.logger.hasWarnings()) process.exitCode = 1;

/** TypeDoc's own check also asks for a comment on each field of an inline type, which its parent describes. */
function undocumented(project: ProjectReflection): string[] {
  const owners = [ReflectionKind.Module, ReflectionKind.Class, ReflectionKind.Interface];
  const describedElsewhere = [ReflectionKind.TypeLiteral, ReflectionKind.Reference];
  return Object.values(project.reflections)
    .filter((item) => item instanceof DeclarationReflection)
    .filter((item) => item.parent?.kindOf(owners) === true && !item.kindOf(describedElsewhere))
    .filter((item) => !item.flags.isExternal && !item.flags.isInherited && !hasComment(item))
    .map((item) => item.getFriendlyFullName());
}

function hasComment(item: DeclarationReflection): boolean {
  const inline = item.type?.type === 'reflection' ? item.type.declaration.getAllSignatures() : [];
  return [item, ...item.getAllSignatures(), ...inline].some((part) => part.hasComment());
}

/** By default, a module is named after its folder and a page after its file. */
function nameForReaders(project: ProjectReflection): void {
  for (const module of project.getChildrenByKind(ReflectionKind.Module))
    module.name = specifierAt(module.name) ?? module.name;
  for (const page of project.documents ?? [])
    page.name = /^# (.+)/.exec(page.content[0]?.text ?? '')?.[1] ?? page.name;
}

/** Returns what a user imports for a path such as `packages/adapters/src/redis`. */
function specifierAt(path: string): string | undefined {
  return entriesOf(dirname(dirname(path))).find(({ folder }) => folder === basename(path))?.specifier;
}
