package report

import (
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/present/browser"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

func TestPagesOfBuiltInScenarios(t *testing.T) {
	root, odd := t.TempDir(), `=1+1 &amp; 'b' {{.}} ë`
	if runtime.GOOS != "windows" {
		odd += ` "><b><img src=x onerror=alert(1)>`
	}
	isSweep := func(name string) bool { return len(must(scenario.Open(name)).Keys) > 0 } // the odd one stands for them
	folders := append(slices.DeleteFunc(scenario.Builtins(), isSweep), odd)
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
		var paths []string
		for _, name := range folders {
			paths = append(paths, name+"/"+folder.PageFile)
		}
		for i, p := range browser.Measure(t, root, paths...) {
			name, wanted := folders[i/len(browser.Widths)], figures[i/len(browser.Widths)]
			if p.Heading != name || p.Figures != wanted || p.Figures == 0 || p.Faults() > 0 {
				t.Errorf("%s, with %d figures: %+v", name, wanted, p)
			}
		}
	})
}
