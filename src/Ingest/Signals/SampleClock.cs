using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// Settles when a trace's samples were taken. Settings go before the file, stored times before stated rates, and near
/// statements before distant ones.
/// </summary>
internal sealed class SampleClock
{
    /// <summary>Rates closer than this agree: an interval is often written with three digits.</summary>
    private const double AgreeingRates = 0.005;

    private readonly ReadOptions options;
    private readonly SampleTimes? times;
    private readonly double? msPerUnit;
    private readonly List<Note> notes = [];
    private readonly double? resampledStep;

    /// <param name="conventionalUnit">The unit of time that the format fixes, if the file states none.</param>
    public SampleClock(SourceFile file, ReadOptions options, StatedFacts stated, SampleTimes? times, string? conventionalUnit)
    {
        (this.options, this.times) = (options, times is { Count: > 1 } ? times : null);
        StatedRate[] rates = stated.Rates(options.TimeUnit ?? (stated.TimeUnit is null ? conventionalUnit : null));
        msPerUnit = Unit.FactorOf(options.TimeUnit ?? times?.Unit ?? stated.TimeUnit ?? conventionalUnit, Measure.Time);
        if (this.times is null)
        {
            RateHz = rates.Length > 0 ? rates[0].Hz : null;
            OpenTiming = stated.BareInterval is { } interval ? new OpenTiming { Step = interval }
                : new OpenTiming { LikelyRateHz = 1000 * stated.DoubtfulRate };
        }
        else if (this.times.Grid is { } grid)
        {
            (RateHz, OpenTiming) = FromEvenTimes(grid.Step, grid.RelativeError, rates);
        }
        else if (this.times.Uneven is { FirstFault: { } fault })
        {
            throw file.Refuse(
                $"The times in {Wording.Quote(this.times.Name)} go back, stand still or are missing at sample {fault + 1}.",
                "Mend the times or remove them. If they start again with each sweep, save the sweeps apart or number them.");
        }
        else if (this.times.Uneven is { AreRounded: true } rounded
            && (options.SampleRateHz * msPerUnit * rounded.Step / 1000 is not { } ratio
                || Agree(1, ratio, 2 * rounded.RelativeError)))
        {
            (RateHz, OpenTiming) = FromEvenTimes(rounded.Step, rounded.RelativeError, rates);
            notes.Add($"The times in {Wording.Quote(this.times.Name)} are rounded, and were taken to be evenly spaced.");
        }
        else if (options.SampleRateHz is { } givenHz && msPerUnit is { } factor)
        {
            (RateHz, resampledStep) = (givenHz, 1000 / (givenHz * factor));
            file.CheckSize(1, this.times.Uneven.LengthAt(resampledStep.Value));
            notes.Add(Note.Warning(
                $"The times in {Wording.Quote(this.times.Name)} are uneven, so the values were interpolated at "
                + $"{Wording.Number(givenHz)} Hz. Detail that is briefer than the stored steps is lost."));
        }
        else
        {
            OpenTiming = new OpenTiming { Step = this.times.Uneven.Step, MsPerUnit = msPerUnit, UnevenTimes = this.times.Name };
        }

        OpenTiming = RateHz is null ? OpenTiming : null;
        NoteConflicts(rates);
    }

    /// <summary>Null if a setting has to give it, or the unit of the times.</summary>
    public double? RateHz { get; }

    public OpenTiming? OpenTiming { get; }

    public IReadOnlyList<Note> Notes => notes;

    /// <summary>
    /// Puts the values at their times. Long pauses divide them into sweeps, unless trials are to be cut from the whole.
    /// </summary>
    public IReadOnlyList<Trace> Arrange(Trace trace, bool hasMarkedTrials = false)
    {
        trace = trace with { SampleRateHz = RateHz, StartMs = (times?.Grid?.Start ?? times?.Uneven.Start) * msPerUnit };
        if (times?.Grid is not { GapCount: > 0 } grid)
        {
            return [resampledStep is { } step ? trace with { Values = times!.Uneven.Resample(trace.Values, step) } : trace];
        }

        SampleGrid[] stretches = grid.Stretches(keepWhole: hasMarkedTrials || options.Trials.HasOnsets);
        AddNote(stretches.Length > 1, $"The sample times pause, so their {stretches.Length} stretches are read as sweeps.");
        AddNote(stretches.Any(stretch => stretch.GapCount > 0), "Gaps in the sample times are treated as missing samples.");
        return [.. stretches.Select((stretch, index) => trace with
        {
            Id = stretches.Length > 1 ? $"{trace.Id}.{index + 1}" : trace.Id,
            Values = stretch.Place(trace.Values),
            StartMs = stretch.Start * msPerUnit,
        })];
    }

    private void AddNote(bool applies, Note note)
    {
        if (applies && !notes.Contains(note))
        {
            notes.Add(note);
        }
    }

    private (double? RateHz, OpenTiming? Open) FromEvenTimes(double step, double relativeError, StatedRate[] rates)
    {
        if (msPerUnit is { } factor)
        {
            // A stated rate is exact where it agrees. Times from linspace with its end point are off by a sample in all.
            double timedHz = 1000 / (step * factor), allowed = Math.Max(relativeError, Math.Max(1e-5, 1.5 / times!.Count));
            return (rates.Select(rate => (double?)rate.Hz)
                .FirstOrDefault(hz => Agree(timedHz, hz!.Value, Math.Min(allowed, 0.01)))
                ?? SampleGrid.Roundest(timedHz, relativeError), null);
        }

        // Without a unit, the times still show which stated rate is theirs. Steps of 1 only count the samples.
        bool areCounts = step == 1 && times!.Grid?.Start is 0 or 1;
        StatedRate[] fitting = [.. rates.Where(
            rate => ((double[])[1, 1e3, 1e6, 1e9]).Any(perSecond => Agree(perSecond / step, rate.Hz, AgreeingRates)))];
        StatedRate[] definite = [.. rates.Where(rate => areCounts || !rate.IsVague)];
        AddNote(
            !areCounts && fitting.Length == 0 && definite.Length > 0 && options.SampleRateHz is null,
            Note.Warning($"The times in {Wording.Quote(times!.Name)} fit the stated sample rate in no usual unit. "
                + "The stated rate is used; to go by the times, set time_unit."));
        return (fitting.Concat(definite).Select(rate => (double?)rate.Hz).FirstOrDefault(),
            new OpenTiming { Step = areCounts ? null : step });
    }

    private void NoteConflicts(StatedRate[] rates)
    {
        if (options.SampleRateHz is null && RateHz is { } usedHz
            && rates.Where(rate => !Agree(usedHz, rate.Hz, AgreeingRates)).ToArray() is [var other, ..])
        {
            string source = times is null ? "the statement nearest to the data" : $"the times in {Wording.Quote(times.Name)}";
            notes.Add(Note.Warning(
                $"The file disagrees with itself on the sample rate: {Wording.Number(usedHz)} Hz by {source}, which is used, "
                + $"but {Wording.Number(other.Hz)} Hz by {Wording.Quote(other.Key)}. To use another, set sample_rate."));
        }

        if (Unit.Ratio(options.TimeUnit, times?.Unit) is not (null or 1))
        {
            notes.Add($"The file gives the unit of time as {times!.Unit}; "
                + $"the setting time_unit overrides it with {options.TimeUnit}.");
        }
    }

    private static bool Agree(double firstHz, double secondHz, double tolerance) =>
        Math.Abs(firstHz - secondHz) <= tolerance * firstHz;
}
