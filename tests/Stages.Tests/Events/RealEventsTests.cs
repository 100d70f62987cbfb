using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Tests.Events;

/// <summary>A minute of spontaneous EPSPs in a real cell, and current steps in the same cell.</summary>
public sealed class RealEventsTests
{
    private static Recording Minute => RecordingReader.Read(Prerequisite.PublicRecording("abf/2023_04_11_0018.abf"));

    [Fact]
    public void Two_recordings_of_one_cell_agree()
    {
        Parameter atRest = SliceRecording.Analyse(Minute).Parameters["excitatory.rate"];
        Parameter inSteps = SliceRecording.Analyse(RecordingReader.Read(Prerequisite.PublicRecording("abf/2023_04_11_0019.abf")))
            .Parameters["excitatory.rate"];

        TestContext.Current.TestOutputHelper!.WriteLine($"{atRest}\n{inSteps}");
        Assert.InRange(atRest.Value, 2.5, 25);
        Assert.InRange(atRest.Value, inSteps.Low!.Value, inSteps.High!.Value);
    }

    [Fact]
    public void Fluctuations_of_both_signs_near_threshold_get_no_rate()
    {
        Analysis analysis = SliceRecording.Analyse(RecordingReader.Read(Prerequisite.PublicRecording("abf/PYR5_rebound.abf")));

        Assert.InRange(analysis.Find<EventsResult>()!.Events!.Psps.Count, 0, 10);
        Assert.Equal(double.NaN, analysis.Parameters["excitatory.rate"].Value);
        Assert.Equal(double.NaN, analysis.Parameters["inhibitory.rate"].Value);
    }

    [Fact]
    public void Events_added_to_it_come_back_and_raise_the_rate_by_theirs()
    {
        const int Added = 240;
        const double AddedHz = Added / 60.0;
        Analysis before = SliceRecording.Analyse(Minute);
        List<double> risesHz = [];
        foreach (var (seed, riseMs) in ((double[])[1, 1.5, 2, 2.5]).Index())
        {
            Recording recording = Minute;
            var random = new Random(seed);
            double[] timesMs = [.. Enumerable.Range(0, Added).Select(_ => 50 + 59_700 * random.NextDouble())];
            Array.ForEach(timesMs, timeMs =>
                SliceRecording.Add(recording.Sweeps[0].VoltageMv, 1000 / recording.SampleRateHz, timeMs, 0.45, riseMs, 19));

            Analysis analysis = SliceRecording.Analyse(recording);

            var found = analysis.Find<EventsResult>()!.Events!.Psps;
            int back = timesMs.Count(timeMs => found.Any(psp => Math.Abs(psp.TimeMs - timeMs) < 2.5));
            double Rise(string key) => analysis.Parameters[key].Value - before.Parameters[key].Value;
            TestContext.Current.TestOutputHelper!.WriteLine($"rise {riseMs} ms: {back} came back, the detected rate rose "
                + $"{Rise("excitatory.detected_rate"):F2} Hz, and the rate {Rise("excitatory.rate"):F2} Hz");
            Assert.InRange(back, 0.95 * Added, Added);
            Assert.Equal(1, Rise("excitatory.detected_rate") / AddedHz, 0.2);

            // The unseen half of the rate is inferred anew each time, and moves within its standard error.
            Parameter rate = before.Parameters["excitatory.rate"];
            Assert.Equal(AddedHz, Rise("excitatory.rate"), (rate.High!.Value - rate.Low!.Value) / 4);
            risesHz.Add(Rise("excitatory.rate"));
        }

        Assert.Equal(1, risesHz.Average() / AddedHz, 0.2);
    }
}
