using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RecordingPipeline.Analytics.Model;
using Trials = System.Runtime.Intrinsics.Vector512<double>;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>
/// Turns one synapse's events into the exact integral of its kernels over each step, with a trial in each lane.
/// </summary>
internal sealed class ConductanceTrack(Kernel kernel, TimeGrid steps)
{
    private const int Lanes = MembraneIntegrator.Lanes;

    private readonly double riseLeft = kernel.RiseMs > 0 ? Math.Exp(-steps.StepMs / kernel.RiseMs) : 0;
    private readonly double decayLeft = Math.Exp(-steps.StepMs / kernel.DecayMs);
    private readonly double risen = kernel.RiseMs > 0 ? kernel.At(steps.StepMs) : 0;
    private readonly int[] nextEvent = new int[Lanes];

    // What the events within each step have added, by its end, to the waiting area, the open area and the step's integral.
    private readonly Trials[] kicks = new Trials[3 * MembraneIntegrator.BlockSteps];

    // Area that has yet to open, and area that is open and has yet to decay. What leaves both in a step is that step's integral.
    private Trials waiting;
    private Trials open;

    public List<SynapticEvent>[] Events { get; } = [.. Enumerable.Range(0, Lanes).Select(_ => new List<SynapticEvent>())];

    public void Restart()
    {
        (waiting, open) = (Trials.Zero, Trials.Zero);
        Array.Clear(nextEvent);
    }

    /// <summary>Blocks of steps must come in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int firstStep, Span<Trials> areasMs)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            if (kernel.Shape == KernelShape.Table)
            {
                Superpose(lane, firstStep, areasMs.Length);
            }
            else
            {
                Kick(lane, firstStep, areasMs.Length);
            }
        }

        Trials first = waiting, second = open, keepFirst = Vector512.Create(riseLeft), keepSecond = Vector512.Create(decayLeft);
        Trials pass = Vector512.Create(risen), loseFirst = Trials.One - keepFirst - pass, loseSecond = Trials.One - keepSecond;
        for (int step = 0; step < areasMs.Length; step++)
        {
            Span<Trials> kick = kicks.AsSpan(3 * step, 3);
            areasMs[step] =
                Vector512.MultiplyAddEstimate(first, loseFirst, Vector512.MultiplyAddEstimate(second, loseSecond, kick[2]));
            second = Vector512.MultiplyAddEstimate(second, keepSecond, Vector512.MultiplyAddEstimate(first, pass, kick[1]));
            first = Vector512.MultiplyAddEstimate(first, keepFirst, kick[0]);
            kick[0] = kick[1] = kick[2] = Trials.Zero;
        }

        (waiting, open) = (MembraneIntegrator.Flush(first), MembraneIntegrator.Flush(second));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Kick(int lane, int firstStep, int count)
    {
        ReadOnlySpan<SynapticEvent> events = CollectionsMarshal.AsSpan(Events[lane]);
        Span<double> added = MemoryMarshal.Cast<Trials, double>(kicks.AsSpan());
        double riseMs = kernel.RiseMs, decayMs = kernel.DecayMs, endMs = steps[firstStep + count];
        for (ref int next = ref nextEvent[lane]; next < events.Length && events[next].TimeMs < endMs; next++)
        {
            (double timeMs, double size) = events[next];
            int step = Math.Clamp(StepOf(timeMs) - firstStep, 0, count - 1), at = 3 * Lanes * step + lane;
            double ageMs = Math.Max(0, steps[firstStep + step + 1] - timeMs), areaMs = size * decayMs;
            double stillWaiting = riseMs == 0 ? 0 : Math.Exp(-ageMs / riseMs);
            double nowOpen = riseMs == decayMs ? ageMs / decayMs * stillWaiting : kernel.At(ageMs);
            added[at] += areaMs * stillWaiting;
            added[at + Lanes] += areaMs * nowOpen;
            added[at + 2 * Lanes] += areaMs * (1 - stillWaiting - nowOpen);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Superpose(int lane, int firstStep, int count)
    {
        (List<SynapticEvent> events, KernelTable table, double decayMs) = (Events[lane], kernel.Rows!, kernel.DecayMs);
        Span<double> added = MemoryMarshal.Cast<Trials, double>(kicks.AsSpan());
        while (nextEvent[lane] < events.Count && events[nextEvent[lane]].TimeMs + kernel.LengthMs < steps[firstStep])
        {
            nextEvent[lane]++;
        }

        for (int index = nextEvent[lane]; index < events.Count && events[index].TimeMs < steps[firstStep + count]; index++)
        {
            (double timeMs, double size) = events[index];
            int step = Math.Max(0, StepOf(timeMs) - firstStep);
            double firstAgeMs = steps[firstStep + step] - timeMs;
            int row = table.RowUntil(firstAgeMs / decayMs);
            for (double before = kernel.AreaUntil(firstAgeMs), after; step < count; step++, before = after)
            {
                after = decayMs * table.AreaUntil((steps[firstStep + step + 1] - timeMs) / decayMs, ref row);
                added[(3 * step + 2) * Lanes + lane] += size * (after - before);
            }
        }
    }

    private int StepOf(double timeMs) => (int)((timeMs - steps.StartMs) / steps.StepMs);
}
