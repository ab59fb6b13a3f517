package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"mgsim/checkpoint"
	"mgsim/engine"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
	"mgsim/model"
)

func engineOf(t testing.TB, name string) *engine.Engine {
	t.Helper()
	return must(engine.New(engine.Spec{Model: reference.Get(name).Model}))(t)
}

func record(e *engine.Engine, blocks int) *Record {
	r := e.Start(5, 2)
	r.Advance(1e15, blocks)
	return &Record{Model: "m", Seed: 5, Replica: 2, Tally: r.Tally(), State: r.State()}
}

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func emptyStore(t testing.TB, model string) Checkpoints {
	store := Checkpoints{Dir: t.TempDir(), Model: model}
	must(0, os.Mkdir(filepath.Join(store.Dir, CheckpointDir), 0o777))(t)
	return store
}

var recordID = ReplicaID{Seed: 5, Replica: 2}

func TestADamagedCheckpointGivesWayToTheOneBefore(t *testing.T) {
	e, store := engineOf(t, "trains-1.5"), emptyStore(t, "m")
	want := record(e, 3)
	must(0, errors.Join(store.Save(want), store.Save(record(e, 9)), os.Truncate(store.path(recordID), 100)))(t)
	if got, damage, err := store.Load(recordID); err != nil || len(damage) != 1 || !reflect.DeepEqual(got.Tally, want.Tally) {
		t.Errorf("Load: got %+v, %v, %v", got, damage, err)
	}
	if got, err := store.LoadTally(recordID); err != nil || len(got.Damaged) != 1 || !reflect.DeepEqual(got.Tally, want.Tally) {
		t.Errorf("LoadTally: got %+v, %v", got, err)
	}
}

func TestLaterVersionsAndOtherModelsAreRefusedNotReplaced(t *testing.T) {
	r := record(engineOf(t, "trains-1.5"), 1)
	for name, c := range map[string]struct {
		model   string
		version checkpoint.Version
	}{
		"later format":  {"m", checkpoint.Version{Format: CheckpointFormat + 1}},
		"later stream":  {"m", checkpoint.Version{Stream: engine.StreamVersion + 1}},
		"another model": {"another", checkpointVersion},
	} {
		store := emptyStore(t, c.model)
		must(0, checkpoint.File[*Record]{Path: store.path(recordID), Version: c.version}.Save(r))(t)
		_, _, err := store.Load(recordID)
		if _, tallyErr := store.LoadTally(recordID); !input.IsBad(err) || !input.IsBad(tallyErr) {
			t.Errorf("%s: got %v and %v", name, err, tallyErr)
		}
	}
}

// The limit is on the number of sources, whatever objects each of them holds.
func TestTheMostSourcesLoadAndMoreDoNot(t *testing.T) {
	for sources, sound := range map[int]bool{model.MaxSources: true, model.MaxSources + 1: false} {
		list := strings.Repeat(`{"nested":{"deeper":{}}},`, sources)
		text := `{"model":"m","seed":5,"replica":2,"state":{"sources":[` + strings.TrimSuffix(list, ",") + `]}}`
		store := emptyStore(t, "m")
		file := checkpoint.File[json.RawMessage]{Path: store.path(recordID), Version: checkpointVersion}
		must(0, file.Save(json.RawMessage(text)))(t)
		if got, damage, err := store.Load(recordID); (got != nil) != sound || len(damage) > 0 || !sound && !input.IsBad(err) {
			t.Errorf("%d sources: got %v, %v", sources, damage, err)
		}
	}
}

// FuzzDecode takes the bytes as the content of a sound file. What is read must be safe to restore.
func FuzzDecode(f *testing.F) {
	var engines []*engine.Engine
	for _, name := range []string{"trains-1.2", "autoregressive", "onoff-slotted", "pareto-and-exponential"} {
		e := engineOf(f, name)
		engines = append(engines, e)
		f.Add(must(json.Marshal(record(e, 2)))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var r Record
		if json.Unmarshal(data, &r) != nil || r.State == nil {
			return
		}
		for _, e := range engines {
			replica, err := e.Restore(r.State)
			if err != nil {
				continue
			}
			var again Record
			first := must(json.Marshal(r))(t)
			if json.Unmarshal(first, &again) != nil || !bytes.Equal(first, must(json.Marshal(again))(t)) {
				t.Fatal("the record changes when it is saved and read again")
			}
			replica.Advance(1e15, 2)
		}
	})
}
