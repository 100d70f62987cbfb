using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>Keeps a test pulse out of the input. It comes after the other masks, since it is no fault of the recording.</summary>
internal static class TestPulseMask
{
    public static void Apply(TestPulse pulse, StageInput input, Workbench bench, StageLog log)
    {
        // Where the steps are what the recording is about, even a brief one stays.
        if (input.Kind == RecordingKind.Steps)
        {
            return;
        }

        TimeGrid samples = bench.Ensemble.Samples;
        List<SampleSpan> spans = pulse.WithRecovery(input.Neuron.Membrane, samples);
        if (bench.Ensemble.Trials.SelectMany(trial => trial.StimulusTimesMs)
            .Any(timeMs => spans.Exists(span => timeMs >= samples[span.First] && timeMs < samples[span.End])))
        {
            log.Note("test_pulse_kept", "The test pulse was not masked, since a stimulus comes before the cell has recovered.");
            return;
        }

        foreach (Trial trial in bench.Ensemble.Trials)
        {
            bench.Mask(trial, spans, "test pulse");
        }

        bench.KeepHoldingCurrents();
        string times = Words.List(spans.Select(span => $"from {Words.Ms(samples[span.First])} to {Words.Ms(samples[span.End])}"));
        log.Step($"A test pulse of {Words.Pa(pulse.AmplitudePa)} and the recovery from it were masked {times}.");
    }
}
