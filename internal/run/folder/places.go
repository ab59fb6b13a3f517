package folder

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/run/scenario"
)

// Place is what a point of a sweep is given when it first comes to a folder. It keeps
// it when the sweep gains values, so that no work moves or is done twice.
type Place struct {
	// Folder is set for a point whose values are too long for a name, and so has a number.
	Folder string `json:"folder,omitempty"`
	// First is the shard of replica 0. Replica r is in shard (First + r) mod N.
	First int `json:"first_shard,omitempty"`
}

// numbered is the folder that package scenario gives the n-th point if its values are too long.
func numbered(n int) string { return fmt.Sprint("point-", n) }

var isNumbered = regexp.MustCompile(`^point-\d+$`).MatchString

// PointKey identifies a point by its values, wherever it stands in its sweep.
func PointKey(p scenario.Point) string {
	if !isNumbered(p.Folder) {
		return p.Folder
	}
	sum := sha256.Sum256([]byte(strings.Join(p.Values, "\n")))
	return fmt.Sprintf("%x", sum[:16])
}

// Place gives a place to each point of a sweep that has none, and sets the Folder of the
// numbered points. Stored is the sweep that the folder had so far, or nil.
func (p *Plan) Place(sweep, stored *scenario.Study) {
	places := map[string]Place{}
	switch {
	case p.Points != nil:
		maps.Copy(places, p.Points)
	case stored != nil: // the oldest folders list no places
		places = p.placesByPosition(stored)
	default:
		// Where that is even, a new shard thus fits beside those in the oldest folders.
		byPosition := p.placesByPosition(sweep)
		shares := p.shares(sweep, byPosition)
		if slices.Max(shares)-slices.Min(shares) <= 1 {
			places = byPosition
		}
	}

	taken := map[string]bool{}
	for _, place := range places {
		taken[place.Folder] = true
	}
	// The replicas of new points are dealt like cards, going on where the last deal ended.
	shares := p.shares(sweep, places)
	next := endOfDeal(shares)
	for i := range sweep.Points {
		point := &sweep.Points[i]
		key := PointKey(*point)
		place, known := places[key]
		if !known {
			place.First = next
			next = (next + point.Replicas) % len(shares)
		}
		if isNumbered(point.Folder) {
			if place.Folder == "" {
				place.Folder = freeNumber(i, taken)
				taken[place.Folder] = true
			}
			point.Folder = place.Folder
		}
		places[key] = place
	}
	if p.Shard.IsWhole() { // then only the numbered points have anything to remember
		maps.DeleteFunc(places, func(_ string, place Place) bool { return place.Folder == "" })
	}
	p.Points = places
}

// freeNumber returns the first numbered folder from n on that is not taken.
func freeNumber(n int, taken map[string]bool) string {
	for taken[numbered(n)] {
		n++
	}
	return numbered(n)
}

// placesByPosition begins the i-th point in shard i.
func (p *Plan) placesByPosition(sweep *scenario.Study) map[string]Place {
	places := map[string]Place{}
	for i, point := range sweep.Points {
		place := Place{First: i % max(p.Shard.Count, 1)}
		if isNumbered(point.Folder) {
			place.Folder = numbered(i)
		}
		places[PointKey(point)] = place
	}
	return places
}

// shares counts, for each shard, the replicas of the points that have a place.
func (p *Plan) shares(sweep *scenario.Study, places map[string]Place) []int {
	shares := make([]int, max(p.Shard.Count, 1))
	for _, point := range sweep.Points {
		if place, known := places[PointKey(point)]; known {
			for replica := range point.Replicas {
				shares[(place.First+replica)%len(shares)]++
			}
		}
	}
	return shares
}

// endOfDeal returns a shard with the least share that follows one with more, or else 0.
func endOfDeal(shares []int) int {
	least := slices.Min(shares)
	for i := 1; i < len(shares); i++ {
		if shares[i] == least && shares[i-1] > least {
			return i
		}
	}
	return 0
}

// ShardOf returns which of a point's replicas belong to the plan's shard.
func (p Plan) ShardOf(point scenario.Point) Shard {
	s := p.Shard
	if !s.IsWhole() {
		s.Index = (s.Index - p.Points[PointKey(point)].First + s.Count) % s.Count
	}
	return s
}
