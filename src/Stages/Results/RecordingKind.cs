namespace RecordingPipeline.Stages.Results;

/// <summary>What a recording holds. It chooses the stages unless they are listed.</summary>
public enum RecordingKind
{
    /// <summary>Current steps or ramps.</summary>
    Steps,

    /// <summary>One or more sweeps with nothing locked to their start, silent ones included.</summary>
    Spontaneous,

    /// <summary>Up and down states.</summary>
    States,

    /// <summary>A repeated response, at one current or several.</summary>
    Repeats,

    /// <summary>Repeated brief stimuli, single or in trains.</summary>
    Evoked,
}
