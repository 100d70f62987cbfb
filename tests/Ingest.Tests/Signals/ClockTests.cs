using RecordingPipeline.Ingest.Signals;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Signals;

/// <summary>Times that are uneven or pause, and channels that each have their own.</summary>
public sealed class ClockTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Resampling_gives_a_line_back_whatever_the_steps() => Assert.All(Enumerable.Range(0, 50), seed =>
    {
        var random = new Random(seed);
        double time = random.NextDouble();
        double[] times = [.. Enumerable.Range(0, random.Next(2, 200)).Select(_ => time += 0.01 + random.NextDouble())];
        float[] resampled = new UnevenTimes(times.Length, index => times[index])
            .Resample([.. times.Select(each => (float)(3 * (each - times[0])))], 0.1);

        Assert.InRange(times[^1] - times[0] - (0.1 * (resampled.Length - 1)), -1e-6, 0.1);
        Assert.All(resampled, (value, index) => Assert.Equal(0.3 * index, value, 1e-3));
    });

    [Theory]
    [InlineData("time_ms vm_mV\n"), InlineData("")]
    public void A_simulator_s_variable_steps_are_resampled_when_asked(string header)
    {
        string path = folder.Write("cvode.txt", Table(header, i => $"{i * i / 1000.0} {-70 + (i * i / 10_000.0)}"));
        var options = new ReadOptions { Unit = "mV", TimeUnit = "ms" };
        Recording recording = RecordingReader.Read(path, options with { SampleRateHz = 10_000 });

        AssertRefused(path, "do not rise in even steps", options);
        Assert.Equal(397, recording.Sweeps[0].VoltageMv.Length);
        Assert.All(recording.Sweeps[0].VoltageMv, (mV, index) => Assert.Equal(-70 + (index / 100.0), mV, 1e-4));
        AssertMentions(recording.Warnings, "interpolated");
    }

    [Fact]
    public void Uneven_times_are_dropped_neither_for_a_stated_rate_nor_for_want_of_a_unit()
    {
        AssertRefused(folder.Write("a.csv", Table("# fs: 20000\ntime_ms,vm_mV\n", i => $"{i * i},{Vm[0][i]}")), "even steps");
        AssertRefused(
            folder.Write(
                "b.csv", Table("time,vm_mV\n", i => $"{i * i},{Vm[0][i]}")), "time_unit", new() { SampleRateHz = RateHz });
        AssertRefused(
            folder.Write("c.csv", Table("time_ms,vm_mV\n", i => $"{(i % 90) + (i / 90)},{Vm[0][i]}")), "go back",
            new() { SampleRateHz = RateHz });
    }

    [Fact]
    public void Times_that_were_only_rounded_keep_their_samples()
    {
        Recording recording =
            RecordingReader.Read(folder.Write("cell.csv", Table("time_s,vm_mV\n", i => $"{i / RateHz:F4},{Vm[0][i]}")));

        Assert.Equal(Vm[0], recording.Sweeps[0].VoltageMv);
        Assert.Equal(RateHz, recording.SampleRateHz);
    }

    [Fact]
    public void Jittered_times_are_resampled_at_the_rate_that_is_asked_for()
    {
        var random = new Random(1);
        string path = folder.Write("cell.csv", Table("time_ms,vm_mV\n", i => $"{i + (0.9 * random.NextDouble())},{Vm[0][i]}"));

        Assert.InRange(RecordingReader.Read(path, new() { SampleRateHz = 2000 }).Sweeps[0].VoltageMv.Length, 396, 401);
    }

    [Theory]
    [InlineData(0.02), InlineData(30)]
    public void Pauses_divide_a_trace_into_sweeps(double periodS) => AssertSame(RecordingReader.Read(Episodes(periodS)));

    [Fact]
    public void Given_trials_still_count_from_the_start_of_the_whole() =>
        AssertSame(RecordingReader.Read(Episodes(0.02), new() { Trials = new() { StartsMs = [0, 20, 40], DurationMs = 10 } }));

    [Fact]
    public void A_trigger_that_starts_later_is_placed_by_its_own_clock()
    {
        var options = new ReadOptions { Trials = new() { TriggerChannel = "late", DurationMs = 2 } };

        AssertSame(ReadFixture("clocks.nwb"));
        Assert.Equal(
            [Vm[1][60..100], Vm[1][140..180]], RecordingReader.Read(Fixture("clocks.nwb"), options)
                .Sweeps.Select(sweep => sweep.VoltageMv));
    }

    [Fact]
    public void A_stimulus_that_starts_later_is_too() =>
        Assert.All(ReadFixture("paired.nwb", "post").Sweeps, sweep => Assert.Equal(Step(10), sweep.CurrentPa));

    private string Episodes(double periodS) => folder.Write("episodes.csv", "time_s,vm_mV\n"
        + string.Concat(Vm.Select((vm, trial) => Table("", i => $"{(periodS * trial) + (i / RateHz)},{vm[i]}"))));
}
