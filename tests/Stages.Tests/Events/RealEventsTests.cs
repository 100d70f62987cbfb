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
    public void Events_added_to_it_come_back_and_raise_the_rate_by_theirs()
    {
        const int Added = 240;
        double beforeHz = SliceRecording.Analyse(Minute).Parameters["excitatory.rate"].Value;
        List<double> risesHz = [];
        foreach (double riseMs in (double[])[1, 1.5, 2, 2.5])
        {
            Recording recording = Minute;
            var random = new Random(risesHz.Count);
            double[] timesMs = [.. Enumerable.Range(0, Added).Select(_ => 50 + 59_700 * random.NextDouble())];
            Array.ForEach(timesMs, timeMs =>
                SliceRecording.Add(recording.Sweeps[0].VoltageMv, 1000 / recording.SampleRateHz, timeMs, 0.45, riseMs, 19));

            Analysis analysis = SliceRecording.Analyse(recording);

            var found = analysis.Find<EventsResult>()!.Events!.Psps;
            int back = timesMs.Count(timeMs => found.Any(psp => Math.Abs(psp.TimeMs - timeMs) < 2.5));
            risesHz.Add(analysis.Parameters["excitatory.rate"].Value - beforeHz);
            TestContext.Current.TestOutputHelper!.WriteLine(
                $"rise {riseMs} ms: {back} came back, and the rate rose {risesHz[^1]:F2} Hz");
            Assert.InRange(back, 0.95 * Added, Added);
        }

        Assert.Equal(1, risesHz.Average() / (Added / 60.0), 0.2);
    }
}
