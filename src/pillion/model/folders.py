"""Where Pillion keeps what it can make again."""

import os
import sys


def cache_folder() -> str:
    """The user's own. It may not exist yet, and may not be writable."""
    base = os.environ.get("XDG_CACHE_HOME")
    if not base and sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA")
    default = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return os.path.join(base or os.path.expanduser(default), "pillion")
