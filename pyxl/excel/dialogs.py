"""Macros and message boxes, which must wait for the analyst however long that takes."""

from typing import Any

# On a Mac, a call is given up after a minute or two unless it says otherwise.
_NO_TIMEOUT = -1


def run_macro(app: Any, macro: str, arguments: tuple[str, ...], *, is_mac: bool) -> Any:
    if not is_mac:
        return app.macro(macro)(*arguments)
    numbered = {f"arg{number}": value for number, value in enumerate(arguments, 1)}
    return app.api.run_VB_macro(macro, timeout=_NO_TIMEOUT, **numbered)


def alert(app: Any, title: str, message: str, *, is_error: bool, is_mac: bool) -> None:
    if not is_mac:
        app.alert(message, title, mode="critical" if is_error else "info")
        return
    import osax  # type: ignore[import-not-found]
    from appscript import k  # type: ignore[import-not-found]

    additions = osax.OSAX(pid=app.pid)
    additions.activate()
    kind = k.critical if is_error else k.informational
    additions.display_alert(title, message=message, buttons="OK", as_=kind, timeout=_NO_TIMEOUT)
