import {
  Args,
  Context,
  Info,
  Mutation,
  Parent,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import {
  type FileChanges,
  removeFile,
  renameFile,
  type Sandbox,
  scopeOf,
  type Snapshot,
} from '#sandbox';
import type {
  FileChangesArgs,
  RemoveFileArgs,
  RenameFileArgs,
  SandboxSnapshotArgs,
  WriteFilesArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { Selection } from '../graphql/selection.js';

@Resolver('Sandbox')
export class FilesResolver {
  @Mutation()
  async writeFiles(
    @Args() { sandbox, files }: WriteFilesArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    await (await scope.use(sandbox)).writeFiles(files, scope.memory);
    return true;
  }

  @Mutation()
  async removeFile(
    @Args() { sandbox, path, recursive }: RemoveFileArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return removeFile(await scope.use(sandbox), path, recursive ?? false);
  }

  @Mutation()
  async renameFile(
    @Args() { sandbox, from, to, overwrite }: RenameFileArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    await renameFile(await scope.use(sandbox), { from, to }, overwrite ?? false, scope.memory);
    return true;
  }

  @Subscription('fileChanges', { resolve: (event: FileChanges) => event })
  async fileChanges(
    @Args() { sandbox, path, ignore }: FileChangesArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<AsyncIterableIterator<FileChanges>> {
    const detail = Selection.of(info).child('changes').child('after').detail();
    return (await scope.get(sandbox)).watches.open(path ?? '/work', detail, ignore);
  }

  @ResolveField()
  snapshot(
    @Parent() sandbox: Sandbox,
    @Args() args: SandboxSnapshotArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Snapshot> {
    return sandbox.tree.snapshot(
      scopeOf(args),
      Selection.of(info).child('entries').detail(),
      scope.memory,
    );
  }
}
