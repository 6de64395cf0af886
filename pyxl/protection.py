"""What protects a file, and must outlast its replacement: permissions and the Mark of the Web."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path


def web_mark(path: Path) -> Path:
    """The stream in which Windows notes that a file was downloaded, so Excel blocks its macros."""
    return Path(f"{path}:Zone.Identifier")


def copy_protection(source: Path, target: Path) -> None:
    """A disk that knows no permissions is no error. A mark that cannot be copied is one."""
    if os.path.exists(web_mark(source)):  # noqa: PTH110  Path's raises where : is not allowed.
        web_mark(target).write_bytes(web_mark(source).read_bytes())
    with suppress(OSError):
        _copy_access(source, target)
    with suppress(OSError):
        shutil.copymode(source, target)


if sys.platform == "win32":

    def _copy_access(source: Path, target: Path) -> None:
        # pywin32 comes with xlwings.
        import win32security as security

        part = security.DACL_SECURITY_INFORMATION
        with suppress(security.error):
            security.SetFileSecurity(str(target), part, security.GetFileSecurity(str(source), part))

else:

    def _copy_access(source: Path, target: Path) -> None:
        """The group, the access list, and the attributes, among which is the Mac's quarantine."""
        found = source.stat()
        # Anyone may pass a file to a group of their own, but only root to another owner.
        for owner in (-1, found.st_uid):
            with suppress(OSError):
                os.chown(target, owner, found.st_gid)
        if sys.platform == "darwin":
            import ctypes

            access_list, attributes = 1, 4  # COPYFILE_ACL and COPYFILE_XATTR
            ctypes.CDLL(None).copyfile(bytes(source), bytes(target), None, access_list | attributes)
        else:
            for name in os.listxattr(source):
                with suppress(OSError):
                    os.setxattr(target, name, os.getxattr(source, name))
