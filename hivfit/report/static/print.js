"use strict";
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details:not([open]):not(.screen)");
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
