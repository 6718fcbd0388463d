import re


def advised_atol(report):
    """The atol that the reason of a report names, or None."""
    match = re.search(r"With atol=([^,]+),", report.reason)
    return match and float(match[1])
