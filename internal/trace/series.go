package trace

import "github.com/chaos/chaos/internal/result"

// maxSamples limits the samples of a series.
const maxSamples = 512

// series follows the garbage of a schedule in a bounded number of samples.
type series struct {
	samples []result.Sample
	latest  int
	// stride is the steps that one sample covers. It shows the most garbage among them.
	stride int
}

func (s *series) add(nodes, step int) {
	if nodes == s.latest {
		return
	}
	s.latest = nodes
	s.merge(result.Sample{Step: step, Nodes: nodes})
	for len(s.samples) > maxSamples {
		fine := s.samples
		s.samples, s.stride = nil, max(2*s.stride, 2)
		for _, sample := range fine {
			s.merge(sample)
		}
	}
}

func (s *series) merge(sample result.Sample) {
	if last := len(s.samples) - 1; last >= 0 && s.stride > 0 && s.samples[last].Step/s.stride == sample.Step/s.stride {
		s.samples[last].Nodes = max(s.samples[last].Nodes, sample.Nodes)
		return
	}
	s.samples = append(s.samples, sample)
}

// finish returns the samples, or nil if there never was any garbage.
func (s *series) finish(steps int) []result.Sample {
	if len(s.samples) == 0 {
		return nil
	}
	return append(s.samples, result.Sample{Step: steps, Nodes: s.latest})
}
