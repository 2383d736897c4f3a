package soak

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/rng"
)

// maxShards is the most shards that a soak can be split into.
const maxShards = 10_000

// Shard is one of Count parts of a soak, counted from 0.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads "I/N". A bare "N" takes I from jobIndex, the value of
// JOB_COMPLETION_INDEX.
func ParseShard(text, jobIndex string) (Shard, error) {
	index, count, both := strings.Cut(text, "/")
	if !both {
		if jobIndex == "" {
			return Shard{}, errors.New("write I/N, such as 0/4; N alone needs JOB_COMPLETION_INDEX")
		}
		index, count = jobIndex, text
	}
	i, indexErr := strconv.Atoi(strings.TrimSpace(index))
	n, countErr := strconv.Atoi(strings.TrimSpace(count))
	if indexErr != nil || countErr != nil {
		return Shard{}, fmt.Errorf("%q is not two whole numbers, as in 0/4", index+"/"+count)
	}
	shard := Shard{Index: i, Count: n}
	return shard, shard.check()
}

func (s Shard) check() error {
	switch {
	case s.Count < 1 || s.Count > maxShards:
		return fmt.Errorf("%s: the number of shards must be from 1 to %d", s, maxShards)
	case s.Index < 0 || s.Index >= s.Count:
		return fmt.Errorf("%s: shards count from 0, so the last is %d/%d", s, s.Count-1, s.Count)
	}
	return nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// seed returns the seed of one round. Its remainder by Count is Index, so shards
// never meet even if each picked a soak seed of its own. It stays below 2^53,
// which every reader of JSON holds exactly.
func (s Shard) seed(soak uint64, round int) uint64 {
	const startBits = 38
	start := rng.Mix(soak, 0) >> (64 - startBits)
	return (start+uint64(round))*uint64(s.Count) + uint64(s.Index)
}
