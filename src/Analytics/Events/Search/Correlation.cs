using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>Inner products of a signal with a template that starts at each of its bins.</summary>
internal static class Correlation
{
    /// <summary>The signal counts as 0 beyond its end.</summary>
    public static float[] Of(ReadOnlySpan<float> signal, ReadOnlySpan<float> template)
    {
        float[] result = new float[signal.Length];
        for (int bin = 0; bin < signal.Length; bin++)
        {
            result[bin] = At(signal, bin, template);
        }

        return result;
    }

    public static float At(ReadOnlySpan<float> signal, int bin, ReadOnlySpan<float> template)
    {
        int length = Math.Min(template.Length, signal.Length - bin);
        return FixedOrder.Dot(signal.Slice(bin, length), template[..length]);
    }
}
