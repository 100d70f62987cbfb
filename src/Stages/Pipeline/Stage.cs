namespace RecordingPipeline.Stages.Pipeline;

/// <summary>One step of the analysis. Its properties marked as settings are its keys in pipeline.yaml.</summary>
internal abstract record Stage
{
    public abstract string Name { get; }

    /// <summary>The results of other stages that it reads. Reading any other throws.</summary>
    public virtual IReadOnlyList<Dependency> Reads => [];

    /// <summary>Other stages and presenters ask for its result by this type, so no two stages share one.</summary>
    public abstract Type ResultType { get; }

    public abstract Outcome Execute(StageInput input, CancellationToken cancellation);
}

/// <summary>What a stage derives from. It changes nothing that it is given: all that it does is in its outcome.</summary>
internal abstract record Stage<TResult> : Stage
    where TResult : class
{
    public sealed override Type ResultType => typeof(TResult);

    public abstract Outcome<TResult> Run(StageInput input, CancellationToken cancellation);

    public sealed override Outcome Execute(StageInput input, CancellationToken cancellation) => Run(input, cancellation);
}

/// <summary>A result that a stage reads. The stage that gives it must come earlier, if it is listed at all.</summary>
internal sealed record Dependency(Type Result, bool MustBeListed, bool MustBeDone)
{
    /// <summary>Its stage must be listed. If that is skipped, so is the reader.</summary>
    public static Dependency Required<TResult>() => new(typeof(TResult), MustBeListed: true, MustBeDone: true);

    /// <summary>Its stage must be listed, but the reader still runs if that is skipped.</summary>
    public static Dependency UnlessSkipped<TResult>() => new(typeof(TResult), MustBeListed: true, MustBeDone: false);

    public static Dependency IfRan<TResult>() => new(typeof(TResult), MustBeListed: false, MustBeDone: false);
}
