import { Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { readSockets, type Sandbox, type Socket } from '#sandbox';

@Resolver('Sandbox')
export class SocketResolver {
  @ResolveField()
  async sockets(@Parent() sandbox: Sandbox): Promise<Socket[]> {
    await sandbox.dispatcher.catchUp();
    return readSockets(sandbox.peeker);
  }
}
