// Package scenario turns TOML files, built-in names and --set overrides into
// checked models and run settings.
package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mgsim/model"
)

// Limits on the size of a run.
const (
	MaxHorizon  = 1e15 // below 2^53, so that a count of slots is exact as a float64
	MaxReplicas = 10_000
	maxDeep     = 1e60 // the furthest level of the deep estimator
	maxLevels   = 1000
	maxPoints   = 10_000
)

// Scenario is one model with the settings of its run.
type Scenario struct {
	Name  string
	Model model.Model

	Horizon  float64 // counted slots or time units per replica, after the warm-up
	Replicas int
	Seed     uint64
	Warmup   float64
	Empty    bool      // sources begin idle, not in their stationary state
	Levels   []float64 // extra levels, rising
	Deep     float64   // the level to which the deep estimator carries the curve on; 0 is off

	queue   []setting   // as resolved: defaults filled in, one spelling
	sources [][]setting // likewise
}

type setting struct{ key, value string }

// path returns the settings under [run] that shape the counts of a replica.
func (s *Scenario) path() []setting {
	start := "stationary"
	if s.Empty {
		start = "empty"
	}
	return []setting{{"warmup", formatNumber(s.Warmup)}, {"start", strconv.Quote(start)}, {"levels", formatList(s.Levels)}}
}

// TOML returns the scenario as resolved, in a form that Parse reads back unchanged.
func (s *Scenario) TOML() []byte {
	var text []byte
	section := func(header string, settings []setting) {
		text = fmt.Appendf(text, "\n%s\n", header)
		for _, v := range settings {
			text = fmt.Appendf(text, "%s = %s\n", v.key, v.value)
		}
	}
	section("[queue]", s.queue)
	for _, source := range s.sources {
		section("[[source]]", source)
	}
	section("[run]", append([]setting{
		{"horizon", formatNumber(s.Horizon)},
		{"replicas", strconv.Itoa(s.Replicas)},
		{"seed", strconv.FormatUint(s.Seed, 10)},
	}, s.path()...))
	if s.Deep > 0 {
		text = fmt.Appendf(text, "deep = %s\n", formatNumber(s.Deep))
	}
	return text[1:]
}

// identity lists, under their full keys, all settings but horizon, replicas and seed.
func (s *Scenario) identity() []setting {
	var all []setting
	add := func(prefix string, settings []setting) {
		for _, v := range settings {
			all = append(all, setting{prefix + "." + v.key, v.value})
		}
	}
	add("queue", s.queue)
	for i, source := range s.sources {
		add(fmt.Sprint("source.", i), source)
	}
	add("run", s.path())
	return all
}

// Hash identifies the model: it is equal for scenarios whose replicas may be
// pooled. Checkpoints store it, so a key added later must enter it only when set.
func (s *Scenario) Hash() string {
	var text []byte
	for _, v := range s.identity() {
		text = fmt.Appendf(text, "%s=%s\n", v.key, v.value)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// Difference describes the first setting that makes the hashes of here and there
// differ, or returns "".
func Difference(here, there *Scenario) string {
	a, b := here.identity(), there.identity()
	value := func(settings []setting, key string) string {
		if i := slices.IndexFunc(settings, func(v setting) bool { return v.key == key }); i >= 0 {
			return settings[i].value
		}
		return "not set"
	}
	for _, v := range slices.Concat(a, b) {
		if x, y := value(a, v.key), value(b, v.key); x != y {
			return fmt.Sprintf("%s is %s there and %s here", v.key, y, x)
		}
	}
	return ""
}

func formatNumber(x float64) string {
	if x == float64(int64(x)) && x <= MaxHorizon {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func formatList(values []float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = formatNumber(v)
	}
	return "[" + strings.Join(words, ", ") + "]"
}
