package result

import (
	"fmt"
	"strings"
	"testing"
)

func TestJoinTakesEachLevelFromTheMorePreciseMethod(t *testing.T) {
	level := func(x, width float64) Level {
		p := 1 / (1 + x)
		return Level{X: x, P: p, Lo: p * (1 - width/2), Hi: p * (1 + width/2), Resolved: width < 1}
	}
	plain := []Level{level(0, 0.001), level(1, 0.01), level(10, 0.02), level(20, 0.04), level(50, 0.2),
		level(100, 0.3), level(500, 1.5), level(1e3, 1.9), {X: 1e4, Hi: 0.01}}
	for name, c := range map[string]struct {
		plain, deep []Level
		keep        []float64
		want        string // $ marks a deep level
	}{
		"no deep levels": {plain: plain, want: "0 1 10 20 50 100 500 1000 10000"},
		"no plain run":   {deep: []Level{level(10, 0.1), level(100, 2)}, want: "10$ 100$"},
		"deep takes over": {plain: plain, deep: []Level{level(10, 0.1), level(100, 0.1), level(1e3, 0.1), level(1e6, 0.1)},
			want: "0 1 10 20 100$ 1000$ 1e+06$"},
		"a far level leaves the resolved ones": {plain: plain, deep: []Level{level(1e9, 0.01)},
			want: "0 1 10 20 50 100 1e+09$"},
		"a level that was asked for stays": {plain: plain, deep: []Level{level(1e9, 0.01)}, keep: []float64{500},
			want: "0 1 10 20 50 100 500 1e+09$"},
		"unresolved deep levels replace only worse twins": {plain: plain, deep: []Level{level(100, 1.2), level(1e3, 1.2)},
			want: "0 1 10 20 50 100 500 1000$ 10000"},
	} {
		var got []string
		for _, l := range Join(c.plain, c.deep, c.keep...) {
			got = append(got, fmt.Sprint(l.X)+map[bool]string{true: "$"}[l.Deep])
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", name, got, c.want)
		}
	}
}
