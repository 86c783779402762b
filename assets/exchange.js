// The exchange with the server. One request is in flight at a time and the newest state goes
// next, so a dragged slider is followed as fast as answers come and no answer is thrown away.
(function (headrace) {
  const RETRY_MS = 3000;
  const SLOW_MS = 200;
  const PAUSE_MS = 250;
  const waiting = []; // changes and actions that must follow an action not yet answered
  let flight = null;
  let changed = false;
  // While whole answers are slow, an edit is answered without the events. They follow after a pause.
  let slow = false;
  let finishing = null;
  let retry;

  headrace.change = function (apply) {
    if (isActing() || waiting.length) waiting.push({ apply });
    else {
      apply();
      changed = true;
    }
    pump();
  };

  headrace.act = function (action) {
    if (headrace.offline && action.do === "download_project") return headrace.downloadCopy();
    waiting.push({ action });
    pump();
  };

  const isActing = () => Boolean(flight?.action && !flight.acted);
  const redraw = () => headrace.change(() => {});

  function pump() {
    // Slow results for a design that has changed since are not waited for.
    if (flight?.working && !isActing() && (changed || waiting.length)) flight = null;
    let action = null;
    while (!flight && !action && waiting.length) {
      const next = waiting.shift();
      action = next.action;
      next.apply?.();
      changed = true;
    }
    headrace.keep();
    document.documentElement.dataset.theme = headrace.session.theme;
    for (const mode of ["presenting", "helping"]) document.documentElement.toggleAttribute(`data-${mode}`, Boolean(headrace.session[mode]));
    document.body.toggleAttribute("data-busy", Boolean(flight || changed || finishing));
    if (!flight && changed) send(action);
  }

  function sessionToSend(withFile) {
    const upload = withFile || ["import", "deck"].includes(headrace.session.dialog) ? headrace.upload : null;
    return { ...structuredClone(headrace.session), path: location.pathname, origin: location.origin, window_px: innerWidth, upload };
  }

  function send(action) {
    const session = { ...sessionToSend(action?.withFile), hurried: Boolean(slow && headrace.edited && !action) };
    const mayRunSolvers = headrace.edited || finishing || action;
    flight = { action, session, sentAt: mayRunSolvers ? performance.now() : null };
    clearTimeout(finishing);
    clearTimeout(retry);
    changed = headrace.edited = false;
    finishing = null;
    headrace.dismiss("stopped");
    headrace.forgetRanges();
    channel.send({ action, session });
  }

  // What the action did. It is taken once, though later replies repeat it.
  function take(reply) {
    if (flight.acted) return;
    flight.acted = true;
    const { action, session } = flight;
    if (reply.session) {
      if (action && !action.partOfEdit && JSON.stringify(reply.session.design) !== JSON.stringify(session.design)) headrace.remember();
      const jobs = Object.keys(reply.session.jobs).length ? headrace.session.jobs : {}; // they may have moved on
      Object.assign(headrace.session, reply.session, { jobs });
      if (reply.session.path !== session.path) history.pushState(null, "", reply.session.path);
      if (reply.kept) headrace.noteKept(reply.session.design);
      if (reply.working) channel.replace({ session: sessionToSend() });
    }
    if (reply.message || action) headrace.say(reply.message, reply.failed);
    if (reply.download) {
      headrace.saveFile(reply.download.name, Uint8Array.from(atob(reply.download.content), (letter) => letter.charCodeAt(0)));
    }
  }

  function show(reply) {
    headrace.paint(reply, !changed && !waiting.length);
    headrace.offline = false;
    headrace.dismiss("down", "signed out");
  }

  function onReply(reply) {
    if (reply.unfinished) finishing = setTimeout(redraw, PAUSE_MS);
    else if (flight.sentAt) slow = performance.now() - flight.sentAt > SLOW_MS;
    take(reply);
    headrace.noteGood(reply.good && (reply.session ?? flight.session).design, Boolean(flight.action));
    headrace.dismiss("working", "starting");
    show(reply);
    flight = null;
    setTimeout(pump);
  }

  function cancel() {
    const wasDrawing = !isActing();
    channel.stop();
    flight = null;
    headrace.dismiss("working");
    if (wasDrawing) headrace.notice("stopped", "Stopped. What is grey is not this design's.", { "Go on": redraw });
    else changed = true;
    pump();
  }

  function onWorking(reply) {
    const { ticket, doing, share, seconds } = reply.working;
    flight.working = slow = true;
    if (reply.acted) take(reply);
    if (reply.regions) show(reply);
    else if (reply.acted) headrace.markOutdated("all");
    headrace.dismiss(ticket ? "starting" : "working");
    if (ticket) headrace.notice("working", `${doing || "Working"}… ${seconds} s`, { Cancel: cancel }, share);
    else headrace.notice("starting", `${doing}.`, {}, null);
    setTimeout(pump);
    return reply.regions && { summarised: true };
  }

  function signInAgain() {
    // The design survives a reload, which leads through the login. If that has just been tried, the user decides.
    const last = Number(sessionStorage.getItem("headrace-reloaded"));
    sessionStorage.setItem("headrace-reloaded", Date.now());
    if (Date.now() - last > 60000) return location.reload();
    const actions = { "Sign in again": () => location.reload(), "Download a copy": headrace.downloadCopy };
    headrace.notice("signed out", "Your sign-in has run out. Your design is kept in this tab.", actions);
  }

  async function onFailure() {
    const lostAction = isActing();
    flight = null;
    headrace.offline = true;
    headrace.dismiss("working", "starting");
    headrace.markOutdated("all");
    // What was typed meanwhile is kept. Actions are not repeated behind the user's back.
    for (const next of waiting.splice(0)) next.apply?.();
    changed = false;
    pump();
    const cause = await headrace.diagnose();
    if (cause === "signed out") return signInAgain();
    if (lostAction) headrace.say("No answer came to that. Try it again: nothing is saved twice. A file may be too large for the server.", true);
    if (!headrace.offline) return;
    headrace.notice("down", "The server does not answer. Your design is kept in this tab.", { "Download a copy": headrace.downloadCopy });
    retry = setTimeout(redraw, lostAction && cause === "refused" ? 0 : RETRY_MS);
  }

  const channel = headrace.channel("request", { reply: onReply, working: onWorking, failure: onFailure });

  function arrive() {
    headrace.arrive();
    headrace.offerCopies();
  }

  Object.assign(((window.dash_clientside ??= {}).headrace ??= {}), {
    onReply: (reply) => void (reply ? channel.receive(reply) : setTimeout(arrive)),
  });
})((window.headrace ??= {}));
