// A page may be opened long after it was written, so the data's age comes from the reader's clock.
for (const mark of document.querySelectorAll("[data-age-of]")) {
  const days = Math.floor((Date.now() - Date.parse(`${mark.dataset.ageOf}T00:00`)) / 864e5);
  if (days < 2) continue;
  const age = days < 90 ? `${days} days` : days < 730 ? `${Math.floor(days / 30.44)} months` : `${Math.floor(days / 365)} years`;
  mark.textContent = mark.dataset.wording.replace("{}", age);
}
