package report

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
	"runtime"
	"strings"
	"testing"
	"time"

	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// probe measures the pages in its frames once the browser has laid them out.
const probe = `<pre id="out"></pre><script>
onload = () => out.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const outside = (inner, outer) => inner.left < outer.left || inner.right > outer.right || inner.top < outer.top || inner.bottom > outer.bottom;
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
    OffScreen: all(".words td").filter(td => box(td).right > page.documentElement.clientWidth).map(td => td.textContent),
  };
}));
</script>`

type measured struct {
	Heading          string
	Figures, Foreign int
	Overflows        bool
	FontText         int      // elements of the figures that need one of the reader's fonts
	Cut, Overprinted []string // labels of the figures
	Blank            []string
	OffScreen        []string // cells of prose, as of the verdicts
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

// widths are those of a phone and of a small window, in pixels.
var widths = []int{375, 900}

// browse loads the pages of some folders under root, each at all widths.
func browse(t *testing.T, root string, folders []string) (pages []measured) {
	source := `<!DOCTYPE html><meta charset="utf-8">` + probe
	for _, name := range folders {
		for _, width := range widths {
			source += fmt.Sprintf(`<iframe width="%d" src="./%s/%s"></iframe>`,
				width, html.EscapeString(url.PathEscape(name)), folder.PageFile)
		}
	}
	path := filepath.Join(root, "probe.html")
	check(os.WriteFile(path, []byte(source), 0o666))
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--allow-file-access-from-files", "--dump-dom", "--user-data-dir=" + t.TempDir()}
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
	check(json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &pages))
	return pages
}

func TestPagesOfBuiltInScenarios(t *testing.T) {
	root, odd := t.TempDir(), `=1+1 &amp; 'b' {{.}} ë`
	if runtime.GOOS != "windows" {
		odd += ` "><b><img src=x onerror=alert(1)>`
	}
	folders := append(scenario.Builtins(), odd)
	if testing.Short() {
		folders = []string{"boxma-one", odd}
	}
	var figures []int
	for _, name := range folders {
		dir := filepath.Join(root, name)
		if name == odd {
			simulate(t, dir, "daniels-blondia-1", "sweep.source.0.length=[{law='pareto',alpha=1.8},{law='geometric',mean=2}]")
		} else {
			simulate(t, dir, name)
		}
		report, page, summary := write(dir)
		fitsAScreen(t, summary)
		if string(must(report.subject.page().html())) != page {
			t.Errorf("%s: the page differs from one time to the next", name)
		}
		if r, ok := report.subject.(*run); ok {
			for _, f := range r.formulas() {
				if r.outsideRegime(f) == "" && !strings.Contains(strings.Join(strings.Fields(summary), " "), f.shortName()) {
					t.Errorf("%s: the verdict on %s is not on the screen", name, f.Name)
				}
			}
		}
		figures = append(figures, len(report.subject.page().pictures()))
	}
	t.Run("browser", func(t *testing.T) {
		pages := browse(t, root, folders)
		if len(pages) != len(folders)*len(widths) {
			t.Fatalf("the browser measured %d pages", len(pages))
		}
		for i, p := range pages {
			name, wanted := folders[i/len(widths)], figures[i/len(widths)]
			faults := p.Foreign + p.FontText + len(p.Cut) + len(p.Overprinted) + len(p.Blank) + len(p.OffScreen)
			if p.Heading != name || p.Figures != wanted || p.Figures == 0 || p.Overflows || faults > 0 {
				t.Errorf("%s, with %d figures, at %d px: %+v", name, wanted, widths[i%len(widths)], p)
			}
		}
	})
}
