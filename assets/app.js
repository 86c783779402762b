// Dash loads these scripts in the order of their names, so this one comes first. The others hang
// what they share on `headrace`; scripts/lint-js/headrace.d.ts lists it all.
window.headrace = /** @type {Headrace} */ ({});

// Dash looks here for the callbacks that run in the browser.
window.dash_clientside ??= /** @type {DashClientside} */ ({});
dash_clientside.headrace = {};
