// What the user does, turned into changes of the session or actions for the server.
// The markup says what each element is for: data-path, data-option, data-action, data-command.
(function () {
  const LARGEST_UPLOAD_BYTES = 100e6;
  const LARGEST_PROJECT_BYTES = 5e6;
  let wantedField = null; // the name of an input to focus, once it is drawn

  // Listens on the document, since the elements come and go with each reply.
  function on(type, selector, handle, capture = false) {
    function listener(event) {
      const element = event.target.closest?.(selector);
      if (element) handle(element, event);
    }
    document.addEventListener(type, listener, capture);
  }

  function typedValue(input) {
    if ("list" in input.dataset) {
      const ticked = [...input.closest("fieldset").querySelectorAll(":checked")].map((box) => box.value);
      return ticked.length ? ticked : null;
    }
    return { typed: input.type === "checkbox" ? String(input.checked) : input.value, units: headrace.session.units };
  }

  on("input", "[data-path]", (input) => {
    const path = JSON.parse(input.dataset.path);
    const value = typedValue(input);
    headrace.change(() => {
      if (path[0] === "design") headrace.remember(input.dataset.path);
      headrace.put(path, value);
      headrace.edited = true;
    });
  });
  let nameBefore = "";
  on("focusin", "[data-renames]", (input) => (nameBefore = input.value));
  on("change", "[data-renames]", (input) => {
    headrace.act({ do: "rename", path: JSON.parse(input.dataset.path).slice(1), old: nameBefore, partOfEdit: true });
    nameBefore = input.value || nameBefore;
  });
  on("focusout", "[data-path]", () => headrace.endEdit());
  on("pointerdown", "input[type=range], input[type=checkbox]", () => headrace.endEdit());

  function setOption(element) {
    const value = element.type === "checkbox" ? String(element.checked) : element.value;
    headrace.change(() => (headrace.session.options[element.dataset.option] = value));
  }
  on("input", "[data-option]", setOption);
  on("click", "button[data-option]", setOption);

  // A part of the schematic opens at the top of the inputs.
  function pickPart(part) {
    headrace.change(() => (headrace.session.options.part = part.dataset.part));
    document.getElementById("form").scrollTop = 0;
  }
  on("click", "[data-part]", pickPart);
  on("keydown", "[data-part]", (part, event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    pickPart(part);
  });

  const actionOf = (element) => JSON.parse(element.dataset.action);
  on("click", "button[data-action]", (button) => {
    wantedField = button.dataset.focus;
    headrace.act(actionOf(button));
  });
  on("change", "select[data-action]", (select) => headrace.act({ ...actionOf(select), value: select.value }));
  on("change", "input[data-action]:not([type=file])", (input) => headrace.act({ ...actionOf(input), value: input.value }));

  function sendFile(file, name, action, largest = LARGEST_UPLOAD_BYTES) {
    if (file.size > largest) return headrace.say(`“${name}” is larger than the limit of ${largest / 1e6} MB.`, true);
    document.body.toggleAttribute("data-busy", true);
    const reader = new FileReader();
    reader.onload = () => {
      headrace.upload = { name, content: String(reader.result).split("base64,")[1] ?? "" };
      headrace.act({ ...action, withFile: true });
    };
    reader.readAsDataURL(file);
  }
  on("change", "input[type=file]", (input) => {
    if (input.files.length) sendFile(input.files[0], input.files[0].name, actionOf(input), input.dataset.largest);
    input.value = "";
  });
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
  document.addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file || event.target.matches?.("input[type=file]")) return;
    event.preventDefault();
    sendFile(file, file.name, { do: "open_file" }, LARGEST_PROJECT_BYTES);
  });
  on("paste", "[data-paste]", (grid, event) => {
    const text = event.clipboardData.getData("text");
    if (!/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    sendFile(new Blob([text]), "pasted cells", { do: "begin_import", path: JSON.parse(grid.dataset.paste) });
  });

  function flip(key, one, other) {
    headrace.change(() => {
      headrace.session[key] = headrace.session[key] === one ? other : one;
    });
  }
  const commands = {
    undo: () => headrace.change(headrace.undo),
    redo: () => headrace.change(headrace.redo),
    units: () => flip("units", "si", "us"),
    theme: () => flip("theme", "light", "dark"),
    present: () => flip("presenting", true, false),
    help: () => flip("helping", true, false),
    dismiss: () => headrace.change(() => (headrace.session.welcome = false)),
    play: () => headrace.playOrPause(),
    start: (button) => headrace.startJob(JSON.parse(button.dataset.job)),
    copy: (button) => {
      const link = location.origin + button.dataset.link;
      // Browsers offer the clipboard only on secure addresses.
      const copied = navigator.clipboard?.writeText(link) ?? Promise.reject();
      copied.then(() => headrace.say(`Copied ${link}`), () => prompt("Copy this link:", link));
    },
    cancel: () => headrace.cancelJob(),
  };
  on("click", "[data-command]", (button) => commands[button.dataset.command](button));
  on("click", "#message", () => headrace.say(""));
  on("cancel", "dialog", (dialog, event) => {
    if (event.target !== dialog) return; // a file picker was dismissed
    event.preventDefault();
    headrace.act({ do: "show_dialog" });
  }, true);
  function escape(focused) {
    headrace.say("");
    if (document.querySelector("dialog")) return;
    if (headrace.session.presenting) commands.present();
    else if (headrace.session.options.find && focused.closest("#form")) headrace.change(() => delete headrace.session.options.find);
  }
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (key === "escape") escape(event.target);
    if (key === "/" && !event.target.matches("input, select, textarea, dialog *")) {
      event.preventDefault();
      /** @type {HTMLInputElement} */
      const findBox = document.querySelector("[name=find]");
      findBox?.select();
    }
    const isUndoKey = (event.ctrlKey || event.metaKey) && (key === "z" || key === "y");
    if (!isUndoKey || event.target.matches("[data-option], dialog *")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) commands.redo();
    else commands.undo();
  });

  // A link to a saved revision opens it once; after that the address is the page's own.
  headrace.arrive = function () {
    const revision = new URLSearchParams(location.search).get("revision");
    if (!revision) return headrace.cancelJob();
    history.replaceState(null, "", location.pathname);
    headrace.act({ do: "open_revision", revision });
  };
  on("click", "a[href^='/']", (link, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || "plain" in link.dataset) return;
    event.preventDefault();
    wantedField = link.dataset.focus;
    if (link.href !== location.href) history.pushState(null, "", link.href);
    document.querySelector("main").scrollTop = 0;
    if (link.search) headrace.arrive();
    else headrace.change(() => leaveFor(link));
  });
  function leaveFor(link) {
    headrace.session.dialog = "";
    delete headrace.session.options.find;
    if (link.hash) delete headrace.session.options[`tab:${link.pathname}`];
  }
  window.addEventListener("popstate", () => headrace.change(() => {}));

  // The input of that name, or else the first one in the section of that name.
  /** @returns {HTMLElement} */
  function fieldNamed(name) {
    const quoted = `"${CSS.escape(name)}"`;
    return document.querySelector(`[name=${quoted}]`) ?? document.querySelector(`[name^=${quoted}]`);
  }

  headrace.focusWanted = function () {
    const field = wantedField ? fieldNamed(wantedField) : null;
    wantedField = null;
    if (!field) return;
    for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    field.focus();
  };

  dash_clientside.headrace.onPlotClick = function () {
    const { prop_id: graph, value: click } = dash_clientside.callback_context.triggered[0];
    const slot = Number(graph.match(/\d+/)[0]);
    const action = headrace.slots[slot]?.click;
    if (!action?.do || !click) return;
    const [point] = click.points;
    setTimeout(() => headrace.act({ ...action, x: point.x, y: point.y, part: point.customdata }));
  };
})();
