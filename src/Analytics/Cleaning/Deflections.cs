using System.Numerics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>
/// Finds samples that stand out from both the sample a lag before and the one a lag after. A synaptic event does not: it may
/// rise at once, but it returns at the membrane's pace.
/// </summary>
/// <param name="Lag">In samples.</param>
/// <param name="HeightMv">By how much a sample must stand out, beyond the passive return.</param>
internal readonly record struct Deflections(int Lag, float HeightMv)
{
    private const int MostPlaces = 1000;

    private float Share { get; init; }

    private float LowMv { get; init; }

    private float HighMv { get; init; }

    /// <summary>Allows for a passive return, by a share of the distance to the further of the trace's usual extremes.</summary>
    public Deflections Beyond(double share, float[] voltageMv)
    {
        double[] levels = [.. Samples.Spread(voltageMv.Length, MostPlaces).Select(index => (double)voltageMv[index])];
        return this with
        {
            Share = (float)share,
            LowMv = (float)Robust.Quantile(levels, 0.05),
            HighMv = (float)Robust.Quantile(levels, 0.95),
        };
    }

    /// <summary>A quantile of how far the trace moves in a lag, up or down.</summary>
    public double UsualChange(float[] voltageMv, double quantile)
    {
        int lag = Lag;
        return Robust.Quantile(
            Samples.Spread(voltageMv.Length - lag, MostPlaces)
                .Select(index => (double)Math.Abs(voltageMv[index + lag] - voltageMv[index])),
            quantile);
    }

    /// <summary>The first such sample from a start on, or the length if there is none.</summary>
    public int Next(ReadOnlySpan<float> voltageMv, int start)
    {
        int index = Math.Max(start, Lag);
        int end = voltageMv.Length - Lag;
        (Vector<float> height, Vector<float> share, Vector<float> low, Vector<float> high) =
            (new(HeightMv), new(Share), new(LowMv), new(HighMv));
        for (; index + Vector<float>.Count <= end; index += Vector<float>.Count)
        {
            Lanes.FetchAhead(in voltageMv[index]);
            var here = new Vector<float>(voltageMv[index..]);
            Vector<float> rise = here - new Vector<float>(voltageMv[(index - Lag)..]);
            Vector<float> fall = here - new Vector<float>(voltageMv[(index + Lag)..]);
            Vector<float> limit = height + share * Vector.MaxNative(here - low, high - here);
            Vector<int> found = (Vector.GreaterThan(rise, limit) & Vector.GreaterThan(fall, limit))
                | (Vector.LessThan(rise, -limit) & Vector.LessThan(fall, -limit));
            if (found != Vector<int>.Zero)
            {
                break;
            }
        }

        for (; index < end; index++)
        {
            float here = voltageMv[index];
            (float rise, float fall) = (here - voltageMv[index - Lag], here - voltageMv[index + Lag]);
            float limit = HeightMv + Share * Math.Max(here - LowMv, HighMv - here);
            if ((rise > limit && fall > limit) || (rise < -limit && fall < -limit))
            {
                return index;
            }
        }

        return voltageMv.Length;
    }

    /// <summary>The runs of such samples.</summary>
    public List<SampleSpan> All(float[] voltageMv)
    {
        List<SampleSpan> runs = [];
        for (int index = Next(voltageMv, 0); index < voltageMv.Length; index = Next(voltageMv, index + 1))
        {
            if (runs.Count > 0 && runs[^1].End == index)
            {
                runs[^1] = runs[^1] with { End = index + 1 };
            }
            else
            {
                runs.Add(new SampleSpan(index, index + 1));
            }
        }

        return runs;
    }

    public bool OccurIn(float[] voltageMv) => Next(voltageMv, 0) < voltageMv.Length;
}
