using System.Numerics.Tensors;

namespace RecordingPipeline.Analytics.Events.Shapes;

/// <summary>What an electrophysiologist reads off a positive-going potential.</summary>
/// <param name="Peak">In the unit of the values.</param>
/// <param name="RiseMs">From 10% to 90% of the peak.</param>
/// <param name="HalfWidthMs">The time spent above half the peak.</param>
internal readonly record struct PspMeasures(double Peak, double RiseMs, double HalfWidthMs)
{
    public static PspMeasures Of(float[] values, double binMs)
    {
        int top = TensorPrimitives.IndexOfMax<float>(values);
        double peak = values[top];

        // The potential is 0 just before its first bin.
        double At(int bin) => bin < 0 ? 0 : values[bin];
        double Crossing(double share, int direction)
        {
            int bin = top;
            while (bin >= 0 && bin < values.Length - 1 && At(bin) > share * peak)
            {
                bin += direction;
            }

            double inner = At(bin - direction);
            return bin - direction * Math.Clamp((share * peak - At(bin)) / (inner - At(bin)), 0, 1);
        }

        return new PspMeasures(
            peak, (Crossing(0.9, -1) - Crossing(0.1, -1)) * binMs, (Crossing(0.5, 1) - Crossing(0.5, -1)) * binMs);
    }
}
