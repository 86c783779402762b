// One line to the server, through a pair of Dash stores. Every request has a deadline. Work that
// outlasts a request gets a ticket, which is asked after until the result comes (see web/polling.py).
(function () {
  const { must } = headrace;
  const DEADLINE_MS = 12000;
  const MS_PER_CHARACTER = 0.01; // of an upload, on a slow line
  const DIAGNOSIS_MS = 4000;
  const RESEND_MS = 1000;
  const ASK_AGAIN_MS = 50;
  const MOST_MISSES = 12; // answers from workers that do not know a ticket, before the work is sent again
  /** @type {Pick<Channel<Asking, Reply>, "failed">[]} */
  const channels = [];
  let serial = 0;

  headrace.randomToken = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

  /**
   * @template {Asking} Work
   * @template {Reply} Answer
   * @param {string} store
   * @param {ChannelListener<Answer>} on
   */
  headrace.channel = function (store, on) {
    /** @type {Work | null} */
    let request = null; // the work itself, kept in case it must be sent again
    /** @type {string | null} */
    let ticket = null;
    /** @type {string | null} */
    let drop = null; // a ticket whose work the server may abandon
    /** @type {Asking} */
    let asking = {}; // more fields for each ask after the ticket
    /** @type {number | null} */
    let awaited = null; // the serial of the reply that is due
    let misses = 0;
    /** @type {Timer} */
    let timer;

    /** @param {Asking & { session?: SentSession }} data */
    function post(data) {
      clearTimeout(timer);
      awaited = ++serial;
      timer = setTimeout(fail, DEADLINE_MS + MS_PER_CHARACTER * (data.session?.upload?.content.length ?? 0));
      dash_clientside.set_props(store, { data: { ...data, drop, serial: awaited } });
      drop = null;
    }

    /** @param {() => void} act */
    function later(act, wait = 0) {
      clearTimeout(timer);
      timer = setTimeout(act, wait);
    }

    function end() {
      clearTimeout(timer);
      request = null;
      awaited = null;
      ticket = null;
    }

    function fail() {
      drop = ticket;
      end();
      on.failure();
    }

    const askAfterTicket = () => post({ ticket, ...asking });
    const work = () => must(request, "a request to send again");

    function onUnknownTicket() {
      misses += 1;
      if (misses > MOST_MISSES) later(() => channel.send(work()), ASK_AGAIN_MS);
      else later(askAfterTicket, ASK_AGAIN_MS);
    }

    /**
     * @param {Answer} reply
     * @param {Working} working
     */
    function onWorking(reply, working) {
      ticket = working.ticket ?? null;
      misses = 0;
      if (ticket) later(askAfterTicket);
      else later(() => post(work()), RESEND_MS); // a server that is still compiling gives no ticket
      Object.assign(asking, on.working(reply, working));
    }

    /** @type {Channel<Work, Answer>} */
    const channel = {
      send(fresh) {
        drop = ticket ?? drop;
        request = fresh;
        ticket = null;
        asking = {};
        misses = 0;
        post(request);
      },
      // What to send if no worker knows the ticket any more.
      replace(fresh) {
        request = fresh;
      },
      stop() {
        drop = ticket;
        end();
        if (drop) dash_clientside.set_props(store, { data: { drop, serial: ++serial } });
        drop = null;
      },
      receive(reply) {
        if (reply.serial !== awaited) return;
        awaited = null;
        if (reply.unknown) onUnknownTicket();
        else if (reply.working) onWorking(reply, reply.working);
        else {
          end();
          on.reply(reply);
        }
      },
      failed(which = awaited) {
        if (awaited !== null && which === awaited) fail();
      },
    };
    channels.push(channel);
    return channel;
  };

  // A reply that is cut off reaches no hook of Dash's. If it ends, it fails to parse; if it hangs, the deadline comes.
  // Dash leaves that failure unhandled, but Chromium sends no "unhandledrejection" for it.
  const parse = Response.prototype.json;
  Response.prototype.json = function () {
    return parse.call(this).catch((error) => {
      if (this.url.includes("_dash-update-component")) for (const channel of channels) channel.failed();
      throw error;
    });
  };

  // Dash's own hook.
  headrace.onResolved = function ({ error, payload }) {
    if (error) for (const channel of channels) channel.failed(payload?.inputs?.[0]?.value?.serial);
  };

  // Why a request failed: "signed out", "down", or "refused" by a server that does answer.
  headrace.diagnose = async function () {
    try {
      const signal = AbortSignal.timeout(DIAGNOSIS_MS);
      const { status, type } = await fetch("/_signed-in", { redirect: "manual", cache: "no-store", signal });
      if (status === 204) return "refused";
      return type === "opaqueredirect" || [200, 401, 403].includes(status) ? "signed out" : "down";
    } catch {
      return "down";
    }
  };
})();
