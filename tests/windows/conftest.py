import sys

# These need Windows' own Python, with crm-cone installed in it. On Linux, .ci/windows runs them.
collect_ignore_glob = [] if sys.platform == "win32" else ["*.py"]
