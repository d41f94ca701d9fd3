"""Schematron the usual way: the ISO skeleton makes a stylesheet of the rules, and Saxon runs that.

saxon.py translate RULES STYLESHEET    writes the stylesheet
saxon.py check STYLESHEET FILE...      prints how many findings the files have
saxon.py serve STYLESHEET FILE         reads numbers, and prints the seconds for checking the file so many times
"""

import sys
import time

from saxonche import PySaxonProcessor, PyXsltExecutable


def translate(rules: str, stylesheet: str) -> None:
    # Only this step needs lxml, whose import would count against a cold start.
    from lxml import etree, isoschematron

    schema = etree.parse(rules)
    # This copy of the skeleton is for XSLT 1.0, and passes the expressions through as they are.
    schema.getroot().attrib.pop("queryBinding", None)
    result = isoschematron.iso_svrl_for_xslt1(schema)
    result.getroot().set("version", "2.0")
    result.write(stylesheet)


def count_findings(executable: PyXsltExecutable, file: str) -> int:
    report: str = executable.transform_to_string(source_file=file)
    return report.count("<svrl:failed-assert") + report.count("<svrl:successful-report")


def serve(executable: PyXsltExecutable, file: str) -> None:
    for line in sys.stdin:
        started = time.perf_counter()
        for _ in range(int(line)):
            count_findings(executable, file)
        print(time.perf_counter() - started, flush=True)


def main(command: str, first: str, *others: str) -> None:
    if command == "translate":
        translate(first, *others)
        return
    with PySaxonProcessor(license=False) as processor:
        executable = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=first)
        if command == "serve":
            serve(executable, *others)
        else:
            print(sum(count_findings(executable, file) for file in others))


if __name__ == "__main__":
    main(*sys.argv[1:])
