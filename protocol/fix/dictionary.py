"""The dialect as a QuickFIX data dictionary."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bxsim.protocol.fix import tags
from bxsim.protocol.fix.dialect import DROP, HEADER, OPEN_ENDED, ORDERS, Layout
from bxsim.protocol.fix.fields import FIELDS


def data_dictionary() -> str:
    """The XML, for both the order session and the drop copy: a tag is required only if both require it."""
    root = Element("fix", type="FIX", major="4", minor="2", servicepack="0")
    header = [(use.tag, use.need == "Y") for use in HEADER if use.tag != tags.CHECK_SUM]
    _add_uses(SubElement(root, "header"), header)
    _add_uses(SubElement(root, "trailer"), [(tags.CHECK_SUM, True)])
    messages = SubElement(root, "messages")
    for layout in ORDERS.messages:
        category = "admin" if layout.code in tags.SESSION_LEVEL else "app"
        element = SubElement(
            messages, "message", name=layout.name, msgtype=layout.code.decode(), msgcat=category
        )
        _add_uses(element, _merged([layout, *(each for each in DROP.messages if each.code == layout.code)]))
    fields = SubElement(root, "fields")
    for field in FIELDS.values():
        element = SubElement(fields, "field", number=str(field.tag), name=field.name, type=field.type)
        # An engine refuses a value that is not listed, and so would lose the reject of an order that had one.
        for code, meaning in () if field.tag in OPEN_ENDED else field.values.items():
            SubElement(element, "value", enum=code.decode(), description=meaning.upper())
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _merged(layouts: list[Layout]) -> list[tuple[int, bool]]:
    needs = [{use.tag: use.need for use in layout.uses} for layout in layouts]
    every = dict.fromkeys(tag for each in needs for tag in each)
    return [(tag, all(each.get(tag) == "Y" for each in needs)) for tag in every]


def _add_uses(parent: Element, uses: Iterable[tuple[int, bool]]) -> None:
    for tag, required in uses:
        SubElement(parent, "field", name=FIELDS[tag].name, required="Y" if required else "N")
