import { Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { type IpcObject, readIpcObjects, type Sandbox } from '#sandbox';

@Resolver('Sandbox')
export class IpcResolver {
  @ResolveField()
  async ipcObjects(@Parent() sandbox: Sandbox): Promise<IpcObject[]> {
    await sandbox.dispatcher.catchUp();
    return readIpcObjects(sandbox.peeker);
  }
}
