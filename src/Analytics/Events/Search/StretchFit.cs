using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>A stretch taken apart into events, a smooth relaxation, and the noise that is left.</summary>
/// <param name="Stretch">The data.</param>
/// <param name="Matches">In order of time, those outside the watched bins included.</param>
/// <param name="EventsMv">Their sum, which runs on beyond the end of the stretch.</param>
/// <param name="RelaxationMv">See <see cref="Relaxation"/>. It holds any mains hum too.</param>
internal sealed record StretchFit(Stretch Stretch, IReadOnlyList<Match> Matches, float[] EventsMv, float[] RelaxationMv)
{
    public IEnumerable<Match> Watched
    {
        get
        {
            SampleSpan watched = Stretch.Watched;
            return Matches.Where(match => match.Bin >= watched.First && match.Bin < watched.End);
        }
    }

    public static StretchFit Empty(Stretch stretch) =>
        new(stretch, [], new float[stretch.Bins.Count], new float[stretch.Bins.Count]);

    /// <summary>Adds an event's potential to a trace, as far as the trace goes.</summary>
    public static void Add(Span<float> trace, int bin, ReadOnlySpan<float> shape, double factor)
    {
        Span<float> part = trace.Slice(bin, Math.Min(shape.Length, trace.Length - bin));
        TensorPrimitives.MultiplyAdd(shape[..part.Length], (float)factor, part, part);
    }

    public float[] WithoutEvents() => Less(Stretch.VoltageMv, EventsMv);

    public float[] WithoutRelaxation() => Less(Stretch.VoltageMv, RelaxationMv);

    public float[] Noise() => Less(WithoutEvents(), RelaxationMv);

    public StretchFit WithRelaxation(WhiteningFilter filter, double membraneMs, IReadOnlyList<double> humHz)
    {
        float[] withHum = WithoutEvents(), without = [.. withHum];
        foreach (double frequencyHz in humHz)
        {
            HumRemover.Remove(without, Stretch.Bins.StepMs, frequencyHz);
        }

        return this with { RelaxationMv = Less(Relaxation.Fit(Stretch, without, filter, membraneMs), Less(without, withHum)) };
    }

    /// <summary>
    /// Searches afresh. The last events reach beyond the end, so the signal is continued by what the present fit predicts there.
    /// </summary>
    public StretchFit WithEvents(TemplateBank bank, Pursuit pursuit, CancellationToken cancellation)
    {
        int count = Stretch.Bins.Count;
        float[] whitened = bank.Filter.OfTrace(EventsMv);
        bank.Filter.OfTrace(WithoutRelaxation()).CopyTo(whitened, 0);
        return With(bank, pursuit.Find(whitened, cancellation).FindAll(match => match.Bin < count));
    }

    public StretchFit With(TemplateBank bank, IReadOnlyList<Match> matches) =>
        this with { Matches = matches, EventsMv = Sum(bank, matches, Stretch.Bins.Count + bank.Length) };

    /// <summary>The potential of some events. The tail that a template leaves out goes on decaying, without a step.</summary>
    public static float[] Sum(TemplateBank bank, IEnumerable<Match> matches, int bins)
    {
        float[] sum = new float[bins];
        float[] tails = new float[bins];
        foreach (Match match in matches)
        {
            Template template = bank.Templates[match.Template];
            Add(sum, match.Bin, template.PotentialMv, match.Size / template.SizePerArea);
            if (match.Bin + bank.Length < bins)
            {
                tails[match.Bin + bank.Length] += (float)(template.PotentialMv[^1] * match.Size / template.SizePerArea);
            }
        }

        double tail = 0, kept = Math.Exp(-bank.BinMs / bank.Families[0].Kinetics.MembraneMs);
        for (int bin = 0; bin < bins; bin++)
        {
            tail = Math.Abs(tail + tails[bin]) < 1e-9 ? 0 : (tail + tails[bin]) * kept;
            sum[bin] += (float)tail;
        }

        return sum;
    }

    private static float[] Less(float[] values, float[] subtracted)
    {
        float[] difference = GC.AllocateUninitializedArray<float>(values.Length);
        TensorPrimitives.Subtract(values, subtracted.AsSpan(0, values.Length), difference);
        return difference;
    }
}
