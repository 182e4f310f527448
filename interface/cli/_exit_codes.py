"""What each exit code means."""

EXIT_BROKEN, EXIT_BAD_INPUT, EXIT_INFEASIBLE, EXIT_UNDECIDED, EXIT_INTERRUPTED = 1, 2, 3, 4, 130
#: EX_SOFTWARE of sysexits.h; and what a shell shows for a program that SIGPIPE ended.
EXIT_INTERNAL, EXIT_CLOSED_PIPE = 70, 141
HOW_TO_REPORT = (
    "This is a fault in fairk, and says nothing about your data or any guarantee. Please report "
    "it to the maintainers with the command, `fairk --version` and the traceback, which "
    "FAIRK_TRACEBACK=1 shows."
)
