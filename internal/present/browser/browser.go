// Package browser lays pages out in Chromium and measures them, for the tests of the packages that write pages.
package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// probe measures the pages in its frames once the browser has laid them out.
const probe = `<pre id="out"></pre><script>
const measure = async frame => {
  await frame.contentDocument.fonts.ready;
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const outside = (inner, outer) => inner.left < outer.left || inner.right > outer.right ||
    inner.top < outer.top || inner.bottom > outer.bottom;
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const boxes = new Map(), box = e => boxes.get(e) ?? boxes.set(e, e.getBoundingClientRect()).get(e);
  const labels = all("svg g[aria-label]"), words = label => label.getAttribute("aria-label");
  return {
    Heading: page.querySelector("h1").textContent,
    Figures: all("svg").filter(svg => svg.getBoundingClientRect().height > 200 && svg.querySelector("path")).length,
    Foreign: all("script, img, link, iframe, object, b, [onerror], [src]").length,
    Overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    Cut: labels.filter(l => outside(box(l), box(l.ownerSVGElement))).map(words),
    Overprinted: labels.filter(a => labels.some(b => a != b && overlap(box(a), box(b)))).map(words),
    Blank: labels.filter(l => box(l).width == 0).map(words),
    FontText: all("svg text").length,
    OffScreen: all(".words td, figcaption")
      .filter(td => box(td).right > page.documentElement.clientWidth).map(td => td.textContent),
    OwnFonts: [...page.fonts].filter(font => font.status == "loaded").length,
    Width: frame.clientWidth,
  };
};
onload = async () => {
  out.textContent = JSON.stringify(await Promise.all([...document.querySelectorAll("iframe")].map(measure)));
};
</script>`

// Page is what the browser found of one page at one width.
type Page struct {
	Width     int // in pixels
	Heading   string
	Figures   int
	OwnFonts  int  // that the page carries, and that were loaded
	Foreign   int  // elements that run or fetch something
	Overflows bool // it is wider than the window

	FontText                int      // elements of the figures that need one of the reader's fonts
	Cut, Overprinted, Blank []string // labels of the figures
	OffScreen               []string // prose, as of the verdicts and the captions
}

// Faults counts what no page may have.
func (p Page) Faults() int {
	faults := p.Foreign + p.FontText + len(p.Cut) + len(p.Overprinted) + len(p.Blank) + len(p.OffScreen)
	if p.Overflows {
		faults++
	}
	return faults
}

// Widths are those of a phone and of a small window, in pixels.
var Widths = []int{375, 900}

// Measure loads some pages, each at all Widths. Their paths lead from the folder root, with slashes.
// It skips the test if there is no browser.
func Measure(t *testing.T, root string, paths ...string) []Page {
	source := `<!DOCTYPE html><meta charset="utf-8">` + probe
	for _, path := range paths {
		address := url.URL{Path: "./" + path}
		for _, width := range Widths {
			source += fmt.Sprintf(`<iframe width="%d" src="%s"></iframe>`, width, html.EscapeString(address.EscapedPath()))
		}
	}
	path := filepath.Join(root, "probe.html")
	if err := os.WriteFile(path, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--allow-file-access-from-files", "--dump-dom",
		"--virtual-time-budget=5000", // so that it waits for the fonts
		"--user-data-dir=" + t.TempDir(),
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it will not start as root otherwise
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	browser := exec.CommandContext(ctx, findBrowser(t), append(args, address.String())...)
	var log strings.Builder
	browser.Stderr, browser.WaitDelay = &log, 10*time.Second
	dom, err := browser.Output()
	found := regexp.MustCompile(`<pre id="out">([^<]+)`).FindSubmatch(dom)
	if err != nil || found == nil {
		t.Fatalf("the browser gave no measurements (%v):\n%s", err, log.String())
	}
	var pages []Page
	err = json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &pages)
	if err != nil || len(pages) != len(paths)*len(Widths) {
		t.Fatalf("the browser measured %d pages: %v", len(pages), err)
	}
	return pages
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("MGSIM_TEST_TOOLS") == "required" {
		t.Fatal("no Chromium on PATH, and MGSIM_TEST_TOOLS=required")
	}
	t.Skip("no Chromium on PATH, so the pages were not loaded in a browser")
	return ""
}
