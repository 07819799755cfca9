"""Linux sandboxes on a callbox server.

from callbox import Sandbox

with Sandbox.create() as sandbox:
    print(sandbox.run("echo hello").stdout.text)
"""

from ._async.client import AsyncCallbox as AsyncCallbox
from ._async.command import AsyncCommand as AsyncCommand
from ._async.process import AsyncControlledProcess as AsyncControlledProcess
from ._async.process import AsyncProcess as AsyncProcess
from ._async.sandbox import AsyncSandbox as AsyncSandbox
from ._async.watch import AsyncFileWatch as AsyncFileWatch
from ._sync.client import Callbox as Callbox
from ._sync.command import Command as Command
from ._sync.process import ControlledProcess as ControlledProcess
from ._sync.process import Process as Process
from ._sync.sandbox import Sandbox as Sandbox
from ._sync.watch import FileWatch as FileWatch
from .enums import *  # noqa: F403
from .errors import *  # noqa: F403
from .types import *  # noqa: F403
from .values import Data as Data
from .values import IssuedLink as IssuedLink
from .values import Pointer as Pointer
from .values import Upload as Upload
