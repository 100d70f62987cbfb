namespace RecordingPipeline.Analytics.Events.Shapes;

/// <summary>Where on the dendrites a synapse sits, as the soma sees it.</summary>
/// <param name="Overshoot">
/// The weight of the cell's first equalising term (Rall 1969): positive near the soma, whose potential overshoots until the
/// charge has spread, 0 in a single compartment, and -1 where charge arrives only by spreading.
/// </param>
/// <param name="Lag">A further delay from the higher terms, in equalising time constants.</param>
internal readonly record struct Site(double Overshoot, double Lag)
{
    /// <summary>From the soma to the far dendrites. Each recording weights them by how often it shows them.</summary>
    public static IReadOnlyList<Site> All { get; } =
    [
        .. from overshoot in (double[])[1, 0.4, 0, -0.5, -1]
           from lag in (double[])[0, 0.2, 0.6]
           select new Site(overshoot, lag),
    ];
}

/// <summary>The time constants that all the postsynaptic potentials of one synapse type share.</summary>
/// <param name="RiseMs">Of the conductance.</param>
/// <param name="DecayMs">Of the conductance.</param>
/// <param name="EqualisingMs">Of the spread of charge between soma and dendrites.</param>
/// <param name="MembraneMs">Of the final decay.</param>
internal sealed record PspKinetics(double RiseMs, double DecayMs, double EqualisingMs, double MembraneMs)
{
    /// <summary>An onset can fall at this many times within a bin.</summary>
    public const int Phases = 2;

    private const int StepsPerBin = 2 * Phases;

    /// <summary>About how long an event takes to deliver its charge to the soma.</summary>
    public double WidthMs => RiseMs + DecayMs + EqualisingMs / 2;

    /// <summary>The time after which under 1% of the peak is left.</summary>
    public double LengthMs => 5 * Math.Max(MembraneMs, DecayMs) + 2 * WidthMs;

    /// <summary>The potential of an event of area 1 mV ms, averaged over bins, for each phase of its onset.</summary>
    public float[][] Potentials(Site site, double binMs, int bins)
    {
        double stepMs = binMs / StepsPerBin;
        double Share(double timeConstantMs) => timeConstantMs > 0 ? 1 - Math.Exp(-stepMs / timeConstantMs) : 1;
        var (rise, decay, lag) = (Share(RiseMs), Share(DecayMs), Share(site.Lag * EqualisingMs));
        var (equalising, membrane) = (Share(EqualisingMs), Share(MembraneMs));
        float[][] potentials = [.. Enumerable.Range(0, Phases).Select(_ => new float[bins + 1])];
        double opening = 0, conductance = 0, arriving = 0, spread = 0, potential = 0;
        for (int step = 0; step < bins * StepsPerBin; step++)
        {
            opening += rise * ((step == 0 ? 1 / stepMs : 0) - opening);
            conductance += decay * (opening - conductance);
            arriving += lag * (conductance - arriving);
            spread += equalising * (arriving - spread);
            potential += membrane * (arriving + site.Overshoot * (arriving - spread) - potential);
            for (int phase = 0; phase < Phases; phase++)
            {
                potentials[phase][(step + phase * (StepsPerBin / Phases)) / StepsPerBin] += (float)(potential / StepsPerBin);
            }
        }

        return Array.ConvertAll(potentials, values => values[..bins]);
    }
}
