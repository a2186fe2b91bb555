"""Results as JUnit XML, with a test case for each statement."""

from xml.etree import ElementTree

from zoverify.harness.results import Results
from zoverify.stats.verdict import Verdict


def document(results: Results) -> bytes:
    """Return junit.xml. A statement passes when its verdict is the expected one."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="zoverify", time=str(results.seconds))
    for statement in results.statements:
        case = ElementTree.SubElement(
            suite, "testcase", classname=statement.id.partition(".")[0], name=statement.id
        )
        if not statement.as_expected:
            kind = "error" if statement.verdict is Verdict.ERROR else "failure"
            message = f"{statement.verdict}, expected {statement.expected}: {statement.message}"
            ElementTree.SubElement(case, kind, message=message)
    suite.set("tests", str(len(suite)))
    suite.set("failures", str(len(suite.findall("*/failure"))))
    suite.set("errors", str(len(suite.findall("*/error"))))
    content: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return content
