using System.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>
/// Subtracts a sinusoid whose amplitude and phase are fitted in overlapping stretches of about 2 s, so that it follows a
/// wandering mains. Unlike a notch filter it does not ring after events, and it skips masked samples.
/// </summary>
internal static class HumRemover
{
    private const double HopMs = 1000;
    private const double FewestCycles = 3;

    public static void Remove(float[] voltageMv, double stepMs, double frequencyHz)
    {
        var bins = new HumBins(stepMs);
        double omega = bins.Omega(frequencyHz);
        int hops = Math.Max(2, (int)Math.Round(voltageMv.Length * stepMs / HopMs));
        int Edge(int hop) => (int)((long)hop * voltageMv.Length / hops);

        // One amplitude for each inner edge, from the hops on both sides of it.
        Complex[] amplitudes =
        [
            .. Enumerable.Range(1, hops - 1).Select(edge =>
                Fit(bins.Changes(voltageMv.AsSpan(Edge(edge - 1)..Edge(edge + 1))), omega * Edge(edge - 1), omega * bins.Length)
                / bins.Transfer(frequencyHz)),
        ];
        for (int hop = 0; hop < hops; hop++)
        {
            Subtract(
                voltageMv.AsSpan(Edge(hop)..Edge(hop + 1)),
                amplitudes[Math.Max(0, hop - 1)],
                amplitudes[Math.Min(hop, hops - 2)],
                omega * Edge(hop),
                omega);
        }
    }

    /// <summary>The least-squares A in Re(A exp(i phase)); 0 if too little of the stretch is there.</summary>
    private static Complex Fit(double[] values, double firstPhase, double omega)
    {
        (Complex phase, Complex turn) = (Complex.FromPolarCoordinates(1, firstPhase), Complex.FromPolarCoordinates(1, omega));
        (Complex projection, Complex overlap, double count) = (Complex.Zero, Complex.Zero, 0);
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                projection += value * Complex.Conjugate(phase);
                overlap += Complex.Conjugate(phase * phase);
                count++;
            }

            phase *= turn;
        }

        return count * omega < 2 * Math.PI * FewestCycles || overlap.Magnitude > 0.9 * count
            ? Complex.Zero
            : 2 * (count * projection - overlap * Complex.Conjugate(projection))
                / (count * count - Math.Pow(overlap.Magnitude, 2));
    }

    private static void Subtract(Span<float> voltageMv, Complex first, Complex last, double firstPhase, double omega)
    {
        (Complex phase, Complex turn) = (Complex.FromPolarCoordinates(1, firstPhase), Complex.FromPolarCoordinates(1, omega));
        (Complex amplitude, Complex change) = (first, (last - first) / voltageMv.Length);
        foreach (ref float value in voltageMv)
        {
            value -= (float)(amplitude * phase).Real;
            amplitude += change;
            phase *= turn;
        }
    }
}
