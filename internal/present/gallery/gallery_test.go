package gallery

import (
	"context"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/sfnt"

	"mgsim/internal/present/browser"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryFigure(t *testing.T) {
	root := t.TempDir()
	dir := filepath.Join(root, "figures")
	var shares []float64
	figures, err := Draw(t.Context(), List(), dir, Options{
		draft: true, Progress: func(share float64, _ string) { shares = append(shares, share) },
	})
	if err != nil || len(figures) != len(recipes) {
		t.Fatalf("%d figures: %v", len(figures), err)
	}
	if last := shares[len(shares)-1]; last < 0.95 || slices.Max(shares) > 1 {
		t.Errorf("the progress ends at %v", last)
	}
	for _, f := range figures {
		if len(f.Commands) != f.recipe.calls || len(f.Claims) == 0 || f.Caption == "" {
			t.Errorf("%s has %d commands for %d calls, and %d claims", f.Name, len(f.Commands), f.recipe.calls, len(f.Claims))
		}
		rows, err := csv.NewReader(strings.NewReader(read(t, filepath.Join(dir, f.Name+".csv")))).ReadAll()
		if err != nil || len(rows) < 10 {
			t.Errorf("%s.csv has %d rows: %v", f.Name, len(rows), err)
		}
	}

	page := read(t, filepath.Join(dir, PageFile))
	text := regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`).ReplaceAllString(page, "")
	if slip := regexp.MustCompile(`NaN|Inf\b|%!|[\^_]\{`).FindString(text); slip != "" {
		t.Errorf("the page has %q", slip)
	}
	font, err := sfnt.Parse(textFont)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range strings.ReplaceAll(text, "\n", "") {
		if glyph, _ := font.GlyphIndex(nil, r); glyph == 0 {
			t.Errorf("the page's font lacks %q", r)
		}
	}

	t.Run("browser", func(t *testing.T) {
		for _, p := range browser.Measure(t, root, "figures/"+PageFile) {
			if p.Figures != len(figures) || p.Faults() > 0 || p.OwnFonts != 2 {
				t.Errorf("%+v", p)
			}
		}
	})
}

func TestAStopKeepsTheFinishedFigures(t *testing.T) {
	figures, err := Find([]string{"boxma-figure-1", "addie-neame-zukerman-figure-9"})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	dir := t.TempDir()
	drawn, err := Draw(ctx, figures, dir, Options{draft: true, Progress: func(_ float64, words string) {
		if strings.HasPrefix(words, figures[1].Name) {
			stop()
		}
	}})
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	if !errors.Is(err, context.Canceled) || len(drawn) != 1 || len(files) != len(formats) {
		t.Errorf("%d figures in the files %q: %v", len(drawn), files, err)
	}
}
