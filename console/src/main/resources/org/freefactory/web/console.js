// Every page works without this. It adds live updates, arrow keys and self-sending check boxes.
'use strict';

/** Fetches the page again, and puts in place those of its live parts that have changed. */
function stayLive() {
  const parts = [...document.querySelectorAll('[data-live]')];
  const pause = Math.max(0, ...parts.map((part) => Number(part.dataset.live)));
  if (pause > 0) {
    setTimeout(() => refresh(parts).finally(stayLive), pause);
  }
}

const lastSeen = new Map();

async function refresh(parts) {
  if (document.hidden) {
    return;
  }
  const reply = await fetch(location.href, {headers: {Accept: 'text/html'}}).catch(() => null);
  document.body.classList.toggle('stale', !reply?.ok);
  if (!reply?.ok) {
    return;
  }
  const page = new DOMParser().parseFromString(await reply.text(), 'text/html');
  document.title = page.title;
  for (const part of parts) {
    const next = page.getElementById(part.id);
    if (next && next.outerHTML !== (lastSeen.get(part.id) ?? part.outerHTML)) {
      lastSeen.set(part.id, next.outerHTML);
      replace(part, next);
    }
  }
}

/** Keeps the keyboard's place, but never on a button that now does something else. */
function replace(part, next) {
  const focused = part.contains(document.activeElement) ? document.activeElement.outerHTML : null;
  part.replaceWith(next);
  [...next.querySelectorAll('a, button, input')].find((one) => one.outerHTML === focused)?.focus();
}

document.addEventListener('keydown', (event) => {
  const typing = event.target.matches('input:not([type=checkbox]), select');
  if (!typing && !event.altKey && !event.ctrlKey && !event.metaKey) {
    [...document.querySelectorAll('[data-key]')].find((link) => link.dataset.key === event.key)?.click();
  }
});

document.addEventListener('change', (event) => {
  if (event.target.matches('[data-submits]')) {
    event.target.form.submit();
  }
});

stayLive();
