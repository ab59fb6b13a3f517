package folder

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mgsim/internal/run/scenario"
)

// numberedSweep has a point for each value, with the folders that values too long for a name get.
func numberedSweep(values []int, replicas int) *scenario.Study {
	sweep := &scenario.Study{Keys: []string{"key"}}
	for i, value := range values {
		sweep.Points = append(sweep.Points, scenario.Point{
			Scenario: &scenario.Scenario{Replicas: replicas},
			Values:   []string{fmt.Sprint(value)},
			Folder:   fmt.Sprint("point-", i),
		})
	}
	return sweep
}

func TestSharesAreEvenAndSurviveNewValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count, replicas := rapid.IntRange(2, 70).Draw(t, "shards"), rapid.IntRange(1, 20).Draw(t, "replicas")
		plans := make([]Plan, count)
		for i := range plans {
			plans[i].Shard = NewShard(i, count)
		}
		type job struct {
			value   string
			replica int
		}
		homes := map[job]string{} // its shard and its folder
		var values []int
		for range 3 {
			for range rapid.IntRange(1, 4).Draw(t, "new values") {
				values = slices.Insert(values, rapid.IntRange(0, len(values)).Draw(t, "position"), len(values))
			}
			shares, folders := make([]int, count), map[string]bool{}
			for shard := range plans {
				sweep := numberedSweep(values, replicas)
				plans[shard].Place(sweep, nil)
				for _, p := range sweep.Points {
					folders[p.Folder] = true
					for replica := range replicas {
						if !plans[shard].ShardOf(p).Owns(replica) {
							continue
						}
						j, home := job{p.Values[0], replica}, fmt.Sprint(shard, "/", p.Folder)
						if homes[j] != "" && homes[j] != home {
							t.Fatalf("%v is in %s and in %s", j, homes[j], home)
						}
						homes[j] = home
						shares[shard]++
					}
				}
			}
			if len(homes) != len(values)*replicas || len(folders) != len(values) {
				t.Fatalf("%d replicas in %d folders have a home", len(homes), len(folders))
			}
			if slices.Max(shares)-slices.Min(shares) > 1 {
				t.Fatalf("the shares are %v", shares)
			}
		}
	})
}

func TestPlanCannotNameAFolderOutside(t *testing.T) {
	dir := t.TempDir()
	if err := (Plan{Points: map[string]Place{"key": {Folder: "../other"}}}).Write(dir); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadPlan(dir); err == nil {
		t.Error("it was accepted")
	}
}
