using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>Values that start at a bin of a trial.</summary>
internal readonly record struct Column(int First, double[] Values)
{
    public int End => First + Values.Length;

    public double Dot(Column other)
    {
        int first = Math.Max(First, other.First), length = Math.Min(End, other.End) - first;
        return length <= 0 ? 0
            : FixedOrder.Dot<double>(
                Values.AsSpan(first - First, length), other.Values.AsSpan(first - other.First, length));
    }

    public void Add(Column other, double factor)
    {
        int first = Math.Max(First, other.First), length = Math.Min(End, other.End) - first;
        if (length > 0)
        {
            Span<double> part = Values.AsSpan(first - First, length);
            TensorPrimitives.MultiplyAdd(other.Values.AsSpan(first - other.First, length), factor, part, part);
        }
    }

    public Column Copy() => new(First, [.. Values]);
}

/// <summary>A waveform that follows a stimulus, tabulated so that it can be placed at any time in a binned trial.</summary>
internal sealed class Template
{
    /// <summary>The earliest that a waveform may start before its stimulus.</summary>
    public const double LeadMs = 8;

    /// <summary>By then the slope of a response is too small to disturb the next.</summary>
    public const double LengthMs = 160;

    private const int PhasesPerBin = 4;

    private readonly NoiseFilter filter;
    private readonly double[][] changes, white;

    public Template(Func<double, double> waveform, double binMs, NoiseFilter filter, double lengthMs = LengthMs)
    {
        this.filter = filter;
        int count = (int)Math.Ceiling((LeadMs + lengthMs) / binMs);
        changes = new double[PhasesPerBin + 1][];
        for (int phase = 0; phase <= PhasesPerBin; phase++)
        {
            changes[phase] = new double[count];
            double before = 0;
            for (int bin = 0; bin < count; bin++)
            {
                double level = waveform((bin + (double)phase / PhasesPerBin) * binMs - LeadMs);
                (changes[phase][bin], before) = (level - before, level);
            }
        }

        white = Array.ConvertAll(changes, phase => filter.Apply(phase));
    }

    /// <summary>The changes from bin to bin, with the trial's gaps bridged.</summary>
    public Column Changes(BinnedTrial trial, double stimulusMs)
    {
        Column column = Place(changes, trial, stimulusMs);
        trial.Bridge(column.Values, column.First);
        return column;
    }

    public Column Whitened(BinnedTrial trial, double stimulusMs)
    {
        int first = trial.BinAt(stimulusMs - LeadMs);
        Column column = trial.GapsIn(first, first + white[0].Length).Any()
            ? new Column(first, filter.Apply(Changes(trial, stimulusMs).Values))
            : Place(white, trial, stimulusMs);
        return first >= 0 && column.End <= trial.Bins.Count ? column : Within(column, trial.Bins.Count);
    }

    private static Column Within(Column column, int binCount)
    {
        int first = Math.Max(column.First, 0), end = Math.Min(column.End, binCount);
        return new Column(first, end > first ? column.Values[(first - column.First)..(end - column.First)] : []);
    }

    private static Column Place(double[][] phases, BinnedTrial trial, double stimulusMs)
    {
        int first = trial.BinAt(stimulusMs - LeadMs);
        double position = Math.Max(0, (trial.Bins[first] - stimulusMs + LeadMs) / trial.Bins.StepMs * PhasesPerBin);
        int phase = Math.Min((int)position, PhasesPerBin - 1);
        double[] values = GC.AllocateUninitializedArray<double>(phases[0].Length);
        TensorPrimitives.Lerp<double>(phases[phase], phases[phase + 1], position - phase, values);
        return new Column(first, values);
    }
}
