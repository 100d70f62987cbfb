using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>
/// A small square step that every sweep carries to watch the electrode and the cell, in a sweep about something else.
/// </summary>
/// <param name="AmplitudePa">From the holding current.</param>
/// <param name="Spans">One, or one for each time that it recurs.</param>
internal sealed record TestPulse(double AmplitudePa, IReadOnlyList<SampleSpan> Spans)
{
    /// <summary>A step that fills more of the sweep is what the sweep is about.</summary>
    public const double LongestShare = 0.25;

    /// <summary>A larger depolarising pulse is there to make the cell fire.</summary>
    private const double LargestDepolarisingPa = 50;

    /// <summary>What is left of the response is then smaller than the smallest events.</summary>
    private const double NegligibleMv = 0.05;

    private const double MostTimeConstants = 5;

    /// <summary>Null unless each noise-free current is steady apart from the same pulse.</summary>
    public static TestPulse? In(IReadOnlyList<float[]> currentsPa)
    {
        TestPulse?[] pulses = [.. currentsPa.Select(InOne)];
        return pulses[0] is { } first && Array.TrueForAll(pulses, first.IsLike) ? first : null;
    }

    /// <summary>Whether the currents are steady, a test pulse apart.</summary>
    public static bool AreOtherwiseSteady(IReadOnlyList<float[]> currentsPa) =>
        currentsPa.All(current => current.Length == 1) || In(currentsPa) is not null;

    /// <summary>The pulses, each with the time that the membrane takes to forget it.</summary>
    public List<SampleSpan> WithRecovery(Membrane membrane, TimeGrid samples) => SampleSpan.Merge(Spans.Select(span =>
    {
        double charged = 1 - Math.Exp(-span.Length * samples.StepMs / membrane.TimeConstantMs);
        double deflectionMv = Math.Abs(AmplitudePa) / membrane.LeakConductanceNs * charged;
        double timeConstants = Math.Clamp(Math.Log(deflectionMv / NegligibleMv), 0, MostTimeConstants);
        return span.Widen(0, Samples.In(timeConstants * membrane.TimeConstantMs, samples.StepMs), samples.Count);
    }));

    private static TestPulse? InOne(float[] currentPa)
    {
        List<SampleSpan> spans = [];
        double amplitudePa = 0;
        for (SampleSpan run = Samples.RunAround(currentPa, 0); run.End < currentPa.Length;)
        {
            run = Samples.RunAround(currentPa, run.End);
            double changePa = currentPa[run.First] - currentPa[0];
            amplitudePa = spans.Count == 0 ? changePa : amplitudePa;
            if (IsNear(changePa, amplitudePa, amplitudePa))
            {
                spans.Add(run);
            }
            else if (!IsNear(changePa, 0, amplitudePa))
            {
                return null;
            }
        }

        return spans.Count > 0 && amplitudePa <= LargestDepolarisingPa
            && spans.Sum(span => span.Length) <= LongestShare * currentPa.Length
            ? new TestPulse(amplitudePa, spans)
            : null;
    }

    /// <summary>The levels of a recorded current are known to about a tenth of a small pulse.</summary>
    private static bool IsNear(double onePa, double otherPa, double amplitudePa) =>
        Math.Abs(onePa - otherPa) <= Math.Abs(amplitudePa) / 10;

    private bool IsLike(TestPulse? other) => other is not null && IsNear(other.AmplitudePa, AmplitudePa, AmplitudePa)
        && other.Spans.Count == Spans.Count
        && Spans.Zip(other.Spans).All(pair =>
            Math.Abs(pair.First.First - pair.Second.First) + Math.Abs(
                pair.First.End - pair.Second.End) <= pair.First.Length / 10);
}
