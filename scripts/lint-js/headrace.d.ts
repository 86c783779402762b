// What the scripts in assets/ share. It is kept here because Dash serves all that is in there.

/** A design as it was typed, which may have faults. */
type Draft = Record<string, any>;
/** `do` names one of ACTIONS in web/respond.py, and the rest are its arguments. */
type Action = { do: string; [argument: string]: any };

/** See editing/session.py. */
interface Session {
  design: Draft;
  good?: Draft | null;
  outline: Draft;
  options: Record<string, string>;
  jobs: Record<string, { fingerprint: string; parts: unknown[]; steps: number; running: boolean; error?: string }>;
  units: string;
  theme: string;
  dialog: string;
  save_token: string;
  welcome: boolean;
  path?: string;
  presenting?: boolean;
  helping?: boolean;
  revision?: string | null;
}

/** See web/screen.py. */
interface Slot {
  classes: string;
  click: Action | null;
  component?: object;
}

/** See web/respond.py and web/patience.py. */
interface Reply {
  serial: number;
  unknown?: boolean;
  working?: { ticket?: string; doing: string; share?: number | null; seconds?: number };
  // What the action did.
  acted?: boolean;
  message?: string;
  failed?: boolean;
  download?: { name: string; content: string } | null;
  kept?: boolean;
  session?: Session | null;
  // The screen.
  regions?: Record<string, string>;
  slots?: Slot[];
  view?: string;
  title?: string;
  stale?: boolean;
  unfinished?: boolean;
  good?: boolean;
}

interface Channel {
  send(request: object): void;
  replace(request: object): void;
  stop(): void;
  receive(reply: Reply): void;
  failed(serial?: number): void;
}

interface Headrace {
  // channel.js
  randomToken(): string;
  channel(store: string, on: { reply(reply: any): void; working(reply: Reply): object | void; failure(): void }): Channel;
  onResolved(result: { error?: unknown; payload?: any }): void;
  diagnose(): Promise<"signed out" | "down" | "refused">;
  // events.js
  edited: boolean;
  upload: { name: string; content: string };
  arrive(): void;
  focusWanted(): void;
  // exchange.js
  offline: boolean;
  change(apply: () => void): void;
  act(action: Action): void;
  // hint.js
  restHint(): void;
  // jobs.js
  startJob(job: { name: string; fingerprint: string; subject: string }): void;
  cancelJob(error?: string): void;
  // morph.js
  morph(region: Element, markup: string, withValues: boolean): void;
  // notices.js
  say(text: string, failed?: boolean): void;
  notice(name: string, text: string, actions?: Record<string, () => void>, share?: number | null): void;
  raiseNotices(): void;
  dismiss(...names: string[]): void;
  saveFile(name: string, content: BlobPart): void;
  // painting.js
  slots: Slot[];
  paint(reply: Reply, settled: boolean): void;
  markOutdated(part: "" | "plots" | "all"): void;
  // playing.js
  playOrPause(): void;
  // recovery.js
  noteKept(design: Draft): void;
  keepCopy(): void;
  downloadCopy(): void;
  offerCopies(): void;
  // state.js
  session: Session;
  keep(): void;
  remember(input?: string | null): void;
  noteGood(design: Draft | null, atOnce: boolean): void;
  endEdit(): void;
  undo(): void;
  redo(): void;
  put(path: (string | number)[], value: unknown): void;
}

interface DashClientside {
  set_props(id: string, props: object): void;
  callback_context: { triggered: { prop_id: string; value: any }[] };
  /** The functions that web/app.py names. */
  headrace: { onReply?(reply?: Reply): void; onJobReply?(reply: Reply): void; onPlotClick?(): void };
}

declare var headrace: Headrace;
declare var dash_clientside: DashClientside;
declare var Plotly: { relayout(plot: Element, changes: object): Promise<unknown> };

// An event's target is nearly always an element.
interface EventTarget {
  closest?<Found extends Element = HTMLElement>(selectors: string): Found | null;
  matches?(selectors: string): boolean;
}
