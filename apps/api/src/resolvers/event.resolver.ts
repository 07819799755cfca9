import { Args, Context, Info, Resolver, Subscription } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import type { FileChanges, SandboxEnding } from '#sandbox';
import type { BytesValue } from '#syscalls';
import type { RequestContext } from '../graphql/request-scope.js';
import { Selection } from '../graphql/selection.js';

@Resolver()
export class EventResolver {
  @Subscription('sandboxEnded', { resolve: (ending: SandboxEnding) => ending })
  sandboxEnded(
    @Args('sandbox') id: string,
    @Context() { scope }: RequestContext,
  ): AsyncIterableIterator<SandboxEnding> {
    return scope.watchEnding(id);
  }

  @Subscription('fileChanges', { resolve: (event: FileChanges) => event })
  fileChanges(
    @Args() { sandbox, path }: { sandbox: string; path: BytesValue | null },
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): AsyncIterableIterator<FileChanges> {
    const detail = Selection.of(info).child('changes').child('after').detail();
    return scope.get(sandbox).watches.open(path ?? '/work', detail);
  }
}
