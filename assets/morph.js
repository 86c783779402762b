// Brings a region's elements into line with new markup in place, so that focus, the caret,
// a slider being dragged and open folds all survive a redraw.
(function () {
  const keyOf = (node) => node.nodeName + (node.dataset?.key ?? "") + (node.dataset?.path ?? "");
  const isDraggedSlider = (node) => node.type === "range" && node.matches(":active");

  function patchAttributes(node, fresh) {
    // Folds and dialogs are the user's to open, unless a fold holds a fault.
    const kept = fresh.hasAttribute("data-force-open") ? null : "open";
    // A slider's scale must not move under the pointer.
    if (isDraggedSlider(node)) return;
    for (const { name } of [...node.attributes]) {
      if (name !== kept && !fresh.hasAttribute(name)) node.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (name !== kept && node.getAttribute(name) !== value) node.setAttribute(name, value);
    }
  }

  function patchValue(node, value, checked) {
    if (node.type === "checkbox") node.checked = checked;
    else if (node.type !== "file" && node.value !== value && !isDraggedSlider(node)) node.value = value;
  }

  function patchChildren(parent, freshParent, withValues) {
    let node = parent.firstChild;
    for (const fresh of [...freshParent.childNodes]) {
      let match = node;
      while (match && keyOf(match) !== keyOf(fresh)) match = match.nextSibling;
      if (!match) {
        parent.insertBefore(fresh, node);
        continue;
      }
      while (node !== match) {
        const gone = node;
        node = node.nextSibling;
        gone.remove();
      }
      patch(node, fresh, withValues);
      node = node.nextSibling;
    }
    while (node) {
      const gone = node;
      node = node.nextSibling;
      gone.remove();
    }
  }

  function patch(node, fresh, withValues) {
    if (node.nodeType !== Node.ELEMENT_NODE) {
      if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
      return;
    }
    const { value, checked } = fresh;
    patchAttributes(node, fresh);
    patchChildren(node, fresh, withValues);
    if (withValues && node.matches("input, select, textarea")) patchValue(node, value, checked);
  }

  // Values are left alone while the user has typed more than the server has seen.
  headrace.morph = function (region, markup, withValues) {
    const template = document.createElement("template");
    template.innerHTML = markup;
    patchChildren(region, template.content, withValues);
  };
})();
