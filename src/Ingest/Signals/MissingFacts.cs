using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>What a file does say of its timing, when that is not enough for a sample rate.</summary>
internal sealed record OpenTiming
{
    /// <summary>The stored interval or typical step, in the file's unit of time.</summary>
    public double? Step { get; init; }

    public double? MsPerUnit { get; init; }

    /// <summary>The name of times that have to be resampled, which takes both their unit and a rate.</summary>
    public string? UnevenTimes { get; init; }

    public double? LikelyRateHz { get; init; }

    /// <summary>Rigs and simulators sample at 500 Hz to 500 kHz, a range that only one unit can reach.</summary>
    public string? LikelyUnit => Step switch
    {
        > 2e-6 and <= 2e-3 => "s",
        > 2e-3 and <= 2 => "ms",
        > 2 and <= 2e3 => "us",
        > 2e3 and <= 2e6 => "ns",
        _ => null,
    };
}

/// <summary>Asks in one message for everything that a file does not state, with the values that its data suggest.</summary>
internal static class MissingFacts
{
    public static void Require(SourceFile file, ReadOptions options, Channel channel, ChannelData data, Levels? unitless)
    {
        List<(string Key, string? Suggestion, string Example, string What)> missing = [];
        List<string> hints = [];
        if (unitless is { } levels)
        {
            missing.Add(("unit", levels.LikelyUnit, "mV", $"the unit of {Wording.Quote(channel.Name)}"));
            hints.Add($"the values run from {levels}, "
                + (levels.LikelyUnit is { } unit ? $"which suggests {unit}" : "which is no membrane potential in V, mV or uV"));
        }

        OpenTiming timing = data.OpenTiming ?? new OpenTiming();
        bool isUneven = timing.UnevenTimes is not null;
        bool lacksRate = options.SampleRateHz is null && data.Traces.Any(trace => trace.SampleRateHz is null);
        double? stepMs = timing.Step * (timing.MsPerUnit ?? Unit.FactorOf(timing.LikelyUnit, Measure.Time));
        if ((lacksRate || isUneven) && timing is { Step: { } step, MsPerUnit: null })
        {
            missing.Add(("time_unit", timing.LikelyUnit, "s", "the unit of its times"));
            hints.AddRange(
                timing.LikelyUnit is { } unit ? [$"the step in time is {Wording.Rounded(step)}, which suggests {unit}"] : []);
        }

        if (lacksRate && (timing.Step is null || isUneven))
        {
            double? likelyHz = 1000 / stepMs is { } typicalHz ? SampleGrid.Roundest(typicalHz, 0.02) : timing.LikelyRateHz;
            missing.Add(("sample_rate", likelyHz is { } hz ? $"{Wording.Number(hz / 1000)}kHz" : null, "10kHz",
                isUneven ? "a rate to resample at" : "the sample rate"));
        }

        if (missing.Count == 0)
        {
            return;
        }

        IEnumerable<string> settings = missing.Select(fact =>
            (fact.Suggestion is null ? "the true " : "")
            + $"{fact.Key} {Wording.Setting(fact.Key, fact.Suggestion ?? fact.Example)}");
        throw new RecordingException(
            file.Path,
            (isUneven ? $"The times in {Wording.Quote(timing.UnevenTimes!)} do not rise in even steps. " : "")
            + $"The file does not state {string.Join(" or ", missing.Select(fact => fact.What))}"
            + $"{string.Concat(hints.Select(hint => $"; {hint}"))}.",
            $"Give {string.Join(" and ", settings)}.")
        {
            MissingSettings = [.. missing.Select(fact => (fact.Key, fact.Suggestion))],
        };
    }
}
