// Draws the page's Mermaid diagrams, and draws them again when the theme changes.
/* global document, matchMedia, mermaid, MutationObserver */

const sources = new Map([...document.querySelectorAll('.mermaid')].map((each) => [each, each.textContent]));
const prefersDark = matchMedia('(prefers-color-scheme: dark)');
let diagrams = 0;

async function draw() {
  const { theme } = document.documentElement.dataset;
  const isDark = theme === 'dark' || (theme !== 'light' && prefersDark.matches);
  mermaid.initialize({ startOnLoad: false, theme: isDark ? 'dark' : 'neutral' });
  for (const [place, source] of sources) {
    place.innerHTML = (await mermaid.render(`diagram-${diagrams++}`, source)).svg;
    // A wide diagram scrolls, where it would otherwise shrink until nobody could read it.
    const picture = place.firstElementChild;
    picture.style.minWidth = `${0.6 * picture.viewBox.baseVal.width}px`;
  }
}

mermaid.initialize({ startOnLoad: false });
prefersDark.addEventListener('change', draw);
new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ['data-theme'] });
// Mermaid measures text, which needs the page to be shown, and TypeDoc hides it until its own script has run.
document.body.style.removeProperty('display');
void draw();
