// Describes elements, and brings the page into line with a description. An element that is still wanted is
// kept, so focus, selection and scrolling outlast every refresh. A string only ever becomes a text node.

const SVG = "http://www.w3.org/2000/svg";
const stillness = matchMedia("(prefers-reduced-motion: reduce)");
const described = new WeakMap();

export const byId = (id) => document.getElementById(id);

// h("td.bid", {title: "Bid"}, "1.05"). Besides attributes and on... handlers, `key` is an element's identity
// among its siblings, `vars` are CSS variables, and a change of `flash` lights the element for a moment.
export function h(name, props, ...children) {
  const [tag, ...classes] = name.split(".");
  const all = [...classes, ...[props?.class].flat()].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: all || null }, children };
}

export function patch(parent, ...wanted) {
  const nodes = wanted.flat(Infinity).filter((each) => each || each === 0);
  const old = new Map(
    [...parent.childNodes].map((child) => [described.get(child)?.identity ?? child, child]),
  );
  const seen = new Map();
  const children = nodes.map((node) => {
    const kind = `${node.tag ?? "#text"}:${node.props?.key ?? ""}`;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    const identity = `${kind}:${seen.get(kind)}`;
    const child = old.get(identity) ?? create(parent, node);
    old.delete(identity);
    update(child, node, identity);
    return child;
  });
  for (const child of old.values()) child.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = child.nextSibling;
    else parent.insertBefore(child, next);
  }
}

// Scrolls a box, and never the page, so that one of its elements can be seen.
export function reveal(box, element, centre = false) {
  if (!element) return;
  const [outer, inner] = [box.getBoundingClientRect(), element.getBoundingClientRect()];
  const top = outer.top + (box.querySelector("thead")?.offsetHeight ?? 0);
  const overshoot = (before, after) =>
    centre ? (before + after) / 2 : Math.min(before, 0) + Math.max(after, 0);
  box.scrollTop += overshoot(inner.top - top, inner.bottom - outer.top - box.clientHeight);
  box.scrollLeft += overshoot(inner.left - outer.left, inner.right - outer.left - box.clientWidth);
}

function create(parent, { tag }) {
  if (!tag) return document.createTextNode("");
  return tag === "svg" || parent.namespaceURI === SVG
    ? document.createElementNS(SVG, tag)
    : document.createElement(tag);
}

function update(element, node, identity) {
  const before = described.get(element)?.props;
  described.set(element, { identity, props: node.props });
  if (!node.tag) {
    if (element.data !== String(node)) element.data = node;
    return;
  }
  for (const name of Object.keys({ ...before, ...node.props })) {
    const value = node.props[name];
    if (name === "key" || value === before?.[name]) continue;
    if (name === "flash") {
      if (before) flash(element);
    } else if (name === "vars") {
      for (const [variable, setting] of Object.entries(value ?? {}))
        element.style.setProperty(`--${variable}`, setting);
    } else if (name.startsWith("on")) {
      element[name] = value ?? null;
    } else if (value == null || (value === false && !name.startsWith("aria-"))) {
      element.removeAttribute(name);
    } else {
      element.setAttribute(name, value);
    }
  }
  patch(element, node.children);
}

function flash(element) {
  if (!stillness.matches) element.animate([{ backgroundColor: "var(--flash)", offset: 0 }], 700);
}
