// Describes elements, and brings the page in line with a description. Strings only ever become
// text nodes and attribute values, so nobody's text can turn into markup.

const SVG = "http://www.w3.org/2000/svg";
const described = new WeakMap();

/** h("button.primary", {onclick}, "Send"). An element is reused while its tag and `key` stay. */
export function h(selector, props, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, props?.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children: children.flat(Infinity) };
}

/** Changes only what differs, which keeps focus, selection and scrolling. */
export function render(parent, ...children) {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    const node = child?.tag ? element(parent, old, child) : text(old, child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

/** A child that is left out keeps its place as empty text, so that its siblings keep theirs. */
function text(old, value) {
  const data = value === false ? "" : String(value ?? "");
  if (old?.nodeType !== Node.TEXT_NODE) return document.createTextNode(data);
  if (old.data !== data) old.data = data;
  return old;
}

function element(parent, old, { tag, props, children }) {
  const isSame = old?.localName === tag && described.get(old)?.key === props.key;
  const isSvg = tag === "svg" || parent.namespaceURI === SVG;
  const create = () => (isSvg ? document.createElementNS(SVG, tag) : document.createElement(tag));
  const node = isSame ? old : create();
  const before = described.get(node) ?? {};
  described.set(node, props);
  render(node, ...children);
  for (const name of Object.keys({ ...before, ...props })) {
    if (name !== "key" && before[name] !== props[name]) assign(node, name, props[name]);
  }
  return node;
}

function assign(node, name, value) {
  if (name.startsWith("on")) node[name] = value ?? null;
  else if (name === "value" && node.localName !== "option") {
    if (node.value !== String(value ?? "")) node.value = value ?? "";
  } else if (name.startsWith("aria-") && value != null) node.setAttribute(name, value);
  else if (value == null || value === false) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}
