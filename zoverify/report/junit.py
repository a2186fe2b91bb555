"""Results as JUnit XML: a suite for each paper, and a test case for each statement."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from zoverify.harness.results import Results, StatementResult
from zoverify.report.overview import Overview
from zoverify.report.text import complaint, counted, printable, rated, whereabouts
from zoverify.stats.verdict import Verdict


def _test_case(paper: str, statement: StatementResult) -> Element:
    case = Element("testcase", classname=paper, name=statement.id)
    if not statement.as_expected:
        kind = "error" if statement.verdict is Verdict.ERROR else "failure"
        failure = SubElement(case, kind, message=complaint(statement), type=str(statement.verdict))
        failure.text = "\n".join(whereabouts(statement))
    SubElement(case, "system-out").text = (
        f"{statement.verdict}; ratio {rated(statement)}; "
        f"{counted(statement.cases, 'case')}; evidence: {', '.join(statement.evidence) or 'none'}"
    )
    return case


def document(results: Results) -> bytes:
    """Return junit.xml. A statement passes when its verdict is the expected one."""
    root = Element("testsuites", name="zoverify", time=f"{results.seconds:.3f}")
    settings = {
        name: getattr(results, name) for name in ("profile", "seed", "alpha", "scale_bound")
    }
    for paper, statements in Overview(results).papers.items():
        suite = SubElement(root, "testsuite", name=paper)
        properties = SubElement(suite, "properties")
        for name, value in (settings | results.versions).items():
            SubElement(properties, "property", name=name, value=str(value))
        suite.extend([_test_case(paper, statement) for statement in statements])
    for group in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            group.set(count, str(len(group.findall(f".//{tag}"))))
    ElementTree.indent(root)
    body = printable(ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n'.encode()
